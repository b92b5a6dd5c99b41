import { EstuiError } from "../../model/errors.ts";
import { formatBytes } from "../../model/quantities.ts";
import { bytesOf, exactTextOf } from "../../model/text.ts";

export interface TextFile {
  /** For messages. */
  name: string;
  open(): AsyncIterable<Uint8Array>;
}

export interface Line {
  /** From 1. */
  number: number;
  /** With its line ending. */
  text: string;
}

const LF = 0x0a;
const CR = 0x0d;

/** The same error, saying where in a file its cause is. */
export function atLine(file: TextFile, line: number, error: unknown): unknown {
  if (!(error instanceof EstuiError)) return error;
  return new EstuiError(error.code, `${file.name}, line ${line}: ${error.message}`, { ...error.details, line });
}

/** Windows PowerShell redirects in UTF-16. With no mark, the zero half of a first ASCII character gives it away. */
function utf16Of([first, second]: Uint8Array): string | undefined {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return "utf-16be";
  return undefined;
}

async function* utf8Chunks(file: TextFile): AsyncGenerator<Uint8Array> {
  let convert: ((chunk?: Uint8Array) => Uint8Array) | undefined;
  for await (const chunk of file.open()) {
    convert ??= converterFor(file, utf16Of(chunk));
    yield convert(chunk);
  }
  if (convert) yield convert();
}

/** The converter is called with no chunk at the end of the file. */
function converterFor(file: TextFile, encoding: string | undefined): (chunk?: Uint8Array) => Uint8Array {
  if (encoding === undefined) return (chunk) => chunk ?? new Uint8Array();
  const decoder = new TextDecoder(encoding, { fatal: true });
  return (chunk) => {
    try {
      return bytesOf(decoder.decode(chunk, { stream: chunk !== undefined }));
    } catch {
      throw new EstuiError("invalid", `${file.name} is neither UTF-8 nor whole UTF-16. Save it as UTF-8.`);
    }
  };
}

/** Where each line of these bytes ends. A CR at the very end waits to see whether an LF follows. */
function lineEnds(bytes: Uint8Array): number[] {
  const ends: number[] = [];
  for (let index = 0; index < bytes.length; index++) {
    const byte = bytes[index];
    if (byte === LF || (byte === CR && (bytes[index + 1] ?? LF) !== LF)) ends.push(index + 1);
  }
  return ends;
}

/** A file's lines in groups, holding no more than one chunk and one line of at most `longest` bytes. */
export async function* lineGroups(file: TextFile, longest: number): AsyncGenerator<Line[]> {
  let number = 0;
  let pending: Uint8Array[] = [];
  let pendingBytes = 0;

  const finish = (rest: Uint8Array): Line => {
    const text = exactTextOf(pendingBytes === 0 ? rest : Buffer.concat([...pending, rest]));
    number++;
    pending = [];
    pendingBytes = 0;
    if (text === undefined || text.includes("\0")) {
      throw atLine(file, number, new EstuiError("invalid", "This is not UTF-8 text. Save the file as UTF-8."));
    }
    // On any line, because joining files with `cat` leaves their byte-order marks in the middle.
    return { number, text: text.replace(/^\uFEFF+/, "") };
  };

  for await (const chunk of utf8Chunks(file)) {
    const lines: Line[] = [];
    if (pending.at(-1)?.at(-1) === CR && chunk[0] !== LF) lines.push(finish(new Uint8Array()));
    let start = 0;
    for (const end of lineEnds(chunk)) {
      lines.push(finish(chunk.subarray(start, end)));
      start = end;
    }
    yield lines;
    pending.push(chunk.subarray(start));
    pendingBytes += chunk.length - start;
    if (pendingBytes > longest) {
      throw atLine(file, number + 1, new EstuiError("too-large", `It is over the limit of ${formatBytes(longest)}.`));
    }
  }
  if (pendingBytes > 0) yield [finish(new Uint8Array())];
}

export async function readText(file: TextFile, mostBytes: number): Promise<string> {
  let text = "";
  for await (const lines of lineGroups(file, mostBytes)) {
    for (const line of lines) text += line.text;
    if (text.length > mostBytes) {
      throw new EstuiError("too-large", `${file.name} is over the limit of ${formatBytes(mostBytes)}.`);
    }
  }
  return text;
}
