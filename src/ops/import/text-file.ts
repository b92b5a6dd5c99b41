// Reads a text file as a stream of numbered lines, whatever its encoding.

import { EstuiError } from "../../model/errors.ts";
import { formatBytes } from "../../model/text/quantities.ts";
import { createTranscoder, type DecodingContext, LineDecoder, type Transcoder } from "./encodings.ts";
import { MAX_WHITE_SPACE, tooMuchWhiteSpaceError } from "./file-limits.ts";

/** A file or other input that can be read more than once. */
export interface TextFile extends DecodingContext {
  open(): AsyncIterable<Uint8Array>;
}

/**
 * A line with its line ending, or part of a line. Lines are not buffered whole, since a JSON array may be one huge
 * line.
 */
export interface LineFragment {
  /** The line number, counted from 1. */
  line: number;
  text: string;
}

const LF = 0x0a;
const CR = 0x0d;
const LINES = /[^\r\n]+(?:\r\n?|\n)?|\r\n?|\n/g;

/** Returns a copy of an `EstuiError` that names the file and line. Other errors are returned unchanged. */
export function withLineNumber(file: TextFile, line: number, error: unknown): unknown {
  if (!(error instanceof EstuiError)) return error;
  return new EstuiError(error.code, `${file.name}, line ${line}: ${error.message}`, { ...error.details, line });
}

export function invalidAtLine(file: TextFile, line: number, message: string): unknown {
  return withLineNumber(file, line, new EstuiError("invalid", message));
}

/**
 * Returns the length of a chunk without a trailing CR, which an LF may follow, or a possibly incomplete UTF-8
 * character.
 */
function completeLength(bytes: Uint8Array): number {
  if (bytes.at(-1) === CR) return bytes.length - 1;
  const tail = bytes.subarray(-3);
  const lead = tail.findLastIndex((byte) => byte >> 6 !== 0b10);
  return (tail[lead] ?? 0) >= 0xc0 ? bytes.length - tail.length + lead : bytes.length;
}

/** Yields a file's transcoded bytes in chunks that never split a character or a CRLF. */
async function* readCompleteChunks(file: TextFile): AsyncGenerator<Uint8Array> {
  let convert: Transcoder | undefined;
  let carriedOver: Uint8Array = new Uint8Array();
  for await (const chunk of file.open()) {
    convert ??= await createTranscoder(file, chunk);
    const bytes = Buffer.concat([carriedOver, convert(chunk)]);
    const length = completeLength(bytes);
    carriedOver = bytes.subarray(length);
    yield bytes.subarray(0, length);
  }
  if (convert) yield Buffer.concat([carriedOver, convert()]);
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

/** Yields a file's text as one array of fragments for each chunk, keeping only one chunk in memory. */
export async function* readLineFragments(file: TextFile): AsyncGenerator<LineFragment[]> {
  const decoder = new LineDecoder(file);
  let line = 1;
  let startsLine = true;
  for await (const chunk of readCompleteChunks(file)) {
    const fragments: LineFragment[] = [];
    try {
      for (const part of decoder.tryDecodeChunk(chunk)?.match(LINES) ?? splitAfterLines(chunk)) {
        const text =
          typeof part === "string"
            ? part
            : (decoder.tryDecodeUtf8(part, line) ?? (await decoder.decodeWindows1252(part)));
        // A byte-order mark is removed from any line, because joining files with `cat` leaves marks in the middle.
        fragments.push({ line, text: startsLine && text[0] === "\uFEFF" ? text.replace(/^\uFEFF+/, "") : text });
        startsLine = text.endsWith("\n") || text.endsWith("\r");
        if (startsLine) line++;
      }
    } catch (error) {
      throw withLineNumber(file, line, error);
    }
    yield fragments;
  }
  if (decoder.windows1252Line === undefined) return;
  const advice = file.encodingOption ? " If it has another encoding, give --encoding." : "";
  file.warn?.(`${file.name} is read as Windows-1252: line ${decoder.windows1252Line} is not UTF-8.${advice}`);
}

export function joinFragments(fragments: LineFragment[]): string {
  return fragments.map(({ text }) => text).join("");
}

/**
 * Returns the start of a file: at least `length` characters after any leading white space, or the whole file if
 * shorter.
 */
export async function readHead(file: TextFile, length: number): Promise<string> {
  let text = "";
  let leadingWhiteSpace = 0;
  for await (const fragments of readLineFragments(file)) {
    const more = joinFragments(fragments);
    if (leadingWhiteSpace === text.length) leadingWhiteSpace += more.length - more.trimStart().length;
    if (leadingWhiteSpace > MAX_WHITE_SPACE) throw withLineNumber(file, 1, tooMuchWhiteSpaceError());
    text += more;
    if (text.length - leadingWhiteSpace >= length) break;
  }
  return text;
}

export async function readText(file: TextFile, maxBytes: number): Promise<string> {
  let text = "";
  for await (const fragments of readLineFragments(file)) {
    text += joinFragments(fragments);
    if (text.length > maxBytes) {
      throw new EstuiError("too-large", `${file.name} is over the limit of ${formatBytes(maxBytes)}.`);
    }
  }
  return text;
}
