import { EstuiError } from "../../model/errors.ts";
import { formatBytes } from "../../model/text/quantities.ts";
import { LineDecoder, type Transcoder, transcoderFor } from "./encodings.ts";
import { MAX_WHITE_SPACE, tooMuchWhiteSpace } from "./file-limits.ts";

export interface TextFile {
  /** For messages. */
  name: string;
  open(): AsyncIterable<Uint8Array>;
  /** Present where the command has `--encoding`, so that a refusal may suggest it. `name` is its value, if given. */
  encodingOption?: { name?: string };
  /** Told of each guess about the file, every time that it is read. */
  warn?(message: string): void;
}

/** A line with its ending, or a part of one: a JSON array may be one line of any length. */
export interface Piece {
  /** From 1. */
  line: number;
  text: string;
}

const LF = 0x0a;
const CR = 0x0d;
const LINES = /[^\r\n]+(?:\r\n?|\n)?|\r\n?|\n/g;

/** The same error, saying where in a file its cause is. */
export function atLine(file: TextFile, line: number, error: unknown): unknown {
  if (!(error instanceof EstuiError)) return error;
  return new EstuiError(error.code, `${file.name}, line ${line}: ${error.message}`, { ...error.details, line });
}

export function invalidAt(file: TextFile, line: number, message: string): unknown {
  return atLine(file, line, new EstuiError("invalid", message));
}

/** Leaves out a last CR, which an LF may follow, and a last character that may be unfinished. */
function settledLength(bytes: Uint8Array): number {
  if (bytes.at(-1) === CR) return bytes.length - 1;
  const tail = bytes.subarray(-3);
  const lead = tail.findLastIndex((byte) => byte >> 6 !== 0b10);
  return (tail[lead] ?? 0) >= 0xc0 ? bytes.length - tail.length + lead : bytes.length;
}

async function* settledChunks(file: TextFile): AsyncGenerator<Uint8Array> {
  let convert: Transcoder | undefined;
  let held: Uint8Array = new Uint8Array();
  for await (const chunk of file.open()) {
    convert ??= await transcoderFor(file, chunk);
    const bytes = Buffer.concat([held, convert(chunk)]);
    const length = settledLength(bytes);
    held = bytes.subarray(length);
    yield bytes.subarray(0, length);
  }
  if (convert) yield Buffer.concat([held, convert()]);
}

function* splitAfterLines(bytes: Uint8Array): Generator<Uint8Array> {
  let start = 0;
  for (let index = 0; index < bytes.length; index++) {
    const byte = bytes[index];
    if (byte === LF || (byte === CR && bytes[index + 1] !== LF) || index === bytes.length - 1) {
      yield bytes.subarray(start, index + 1);
      start = index + 1;
    }
  }
}

/** A file's text, whatever its encoding, holding no more than one chunk. */
export async function* pieceGroups(file: TextFile): AsyncGenerator<Piece[]> {
  const decoder = new LineDecoder(file);
  let line = 1;
  let startsLine = true;
  for await (const chunk of settledChunks(file)) {
    const pieces: Piece[] = [];
    try {
      for (const part of decoder.whole(chunk)?.match(LINES) ?? splitAfterLines(chunk)) {
        const text = typeof part === "string" ? part : (decoder.utf8(part, line) ?? (await decoder.legacy(part)));
        // On any line, because joining files with `cat` leaves their byte-order marks in the middle.
        pieces.push({ line, text: startsLine && text[0] === "\uFEFF" ? text.replace(/^\uFEFF+/, "") : text });
        startsLine = text.endsWith("\n") || text.endsWith("\r");
        if (startsLine) line++;
      }
    } catch (error) {
      throw atLine(file, line, error);
    }
    yield pieces;
  }
  if (decoder.legacyLine === undefined) return;
  const wayOut = file.encodingOption ? " If it has another encoding, give --encoding." : "";
  file.warn?.(`${file.name} is read as Windows-1252: line ${decoder.legacyLine} is not UTF-8.${wayOut}`);
}

export function joined(pieces: Piece[]): string {
  return pieces.map(({ text }) => text).join("");
}

/** The start of a file: all of it, or at least `length` characters after any leading white space. */
export async function readHead(file: TextFile, length: number): Promise<string> {
  let text = "";
  let blank = 0;
  for await (const pieces of pieceGroups(file)) {
    const more = joined(pieces);
    if (blank === text.length) blank += more.length - more.trimStart().length;
    if (blank > MAX_WHITE_SPACE) throw atLine(file, 1, tooMuchWhiteSpace());
    text += more;
    if (text.length - blank >= length) break;
  }
  return text;
}

export async function readText(file: TextFile, maxBytes: number): Promise<string> {
  let text = "";
  for await (const pieces of pieceGroups(file)) {
    text += joined(pieces);
    if (text.length > maxBytes) {
      throw new EstuiError("too-large", `${file.name} is over the limit of ${formatBytes(maxBytes)}.`);
    }
  }
  return text;
}
