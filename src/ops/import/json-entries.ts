import { type ParseError, parse } from "jsonc-parser";
import { isJsonObject, type JsonObject, requireJson, tryParseJson } from "../../model/json.ts";
import { eventTooLarge, MAX_JSON_EVENT_LENGTH, MAX_WHITE_SPACE, tooMuchWhiteSpace } from "./file-limits.ts";
import { ObjectScanner } from "./object-scanner.ts";
import { syntaxReason } from "./syntax-reason.ts";
import { atLine, invalidAt, type Piece, pieceGroups, type TextFile } from "./text-file.ts";

/** One object of a JSON file. */
export interface Entry {
  /** Where it starts, from 1. */
  line: number;
  /** As written, perhaps over several lines. */
  json: string;
  parsed: JsonObject;
}

const LINE_END = /\r\n?|\n/;

/** `JSON.parse` does not always say where it stopped. */
function firstError(json: string): ParseError | undefined {
  const errors: ParseError[] = [];
  try {
    parse(json, errors, { disallowComments: true });
  } catch {
    // Nesting overflowed the parser's stack, so the line that the event starts on has to do.
  }
  return errors[0];
}

function entryOf(file: TextFile, line: number, json: string): Entry {
  try {
    return { line, json, parsed: requireJson(json, "It") as JsonObject };
  } catch (refusal) {
    const error = LINE_END.test(json) ? firstError(json) : undefined;
    if (!error) throw atLine(file, line, refusal);
    const below = json.slice(0, error.offset).split(LINE_END).length - 1;
    const start = below > 0 ? ` The event starts on line ${line}.` : "";
    throw invalidAt(file, line + below, `It is not valid JSON: ${syntaxReason(error)}.${start}`);
  }
}

/** A line that is one object, as in NDJSON, needs no scan for its end. */
function wholeLine({ line, text }: Piece): Entry | undefined {
  const json = text.trimEnd();
  const parsed = json[0] === "{" && json.endsWith("}") && tryParseJson(json);
  return isJsonObject(parsed) ? { line, json, parsed } : undefined;
}

/** An object whose end has not been read yet. */
interface OpenObject {
  line: number;
  scanner: ObjectScanner;
  /** Its text in earlier groups of pieces. A string for each of millions of short lines would fill the memory. */
  earlier: string;
  /** Its text in this group. */
  parts: string[];
}

/** Cuts objects out of text: one after another, or in arrays. */
class Splitter {
  private open?: OpenObject;
  private arrayLine?: number;
  private gapLength = 0;

  constructor(private readonly file: TextFile) {}

  *addAll(pieces: Piece[]): Generator<Entry> {
    for (const piece of pieces) {
      const entry = this.open ? undefined : wholeLine(piece);
      if (entry) {
        this.gapLength = 0;
        yield entry;
      } else yield* this.add(piece);
    }
    if (!this.open) return;
    this.open.earlier += this.open.parts.splice(0).join("");
    if (this.open.earlier.length > MAX_JSON_EVENT_LENGTH) throw atLine(this.file, this.open.line, eventTooLarge());
  }

  *end(): Generator<Entry> {
    if (this.open) yield this.close(this.open);
    if (this.arrayLine) throw invalidAt(this.file, this.arrayLine, 'This "[" is never closed. Is the file cut short?');
  }

  private *add({ line, text }: Piece): Generator<Entry> {
    for (let index = 0; index < text.length; ) {
      if (!this.open && text[index] !== "{") {
        this.between(text.charAt(index++), line);
        continue;
      }
      this.open ??= { line, scanner: new ObjectScanner(), earlier: "", parts: [] };
      let end: number | undefined;
      try {
        end = this.open.scanner.endIn(text, index);
      } catch (error) {
        throw atLine(this.file, this.open.line, error);
      }
      this.open.parts.push(text.slice(index, end));
      if (end === undefined) return;
      yield this.close(this.open);
      index = end;
    }
  }

  private close({ line, earlier, parts }: OpenObject): Entry {
    this.open = undefined;
    this.gapLength = 0;
    return entryOf(this.file, line, (earlier + parts.join("")).trimEnd());
  }

  private between(character: string, line: number): void {
    if (++this.gapLength > MAX_WHITE_SPACE) throw atLine(this.file, line, tooMuchWhiteSpace());
    if (character === "[" && !this.arrayLine) this.arrayLine = line;
    else if (character === "]" && this.arrayLine) this.arrayLine = undefined;
    else if (!/[\s,]/.test(character)) {
      const example = '{"stream":"order-1","type":"Placed","data":{}}';
      throw invalidAt(this.file, line, `Found "${character}" where an event should start, such as ${example}.`);
    }
  }
}

/** NDJSON, an array, or objects over several lines. Use up each group before the next, so faults come in order. */
export async function* jsonEntries(file: TextFile): AsyncGenerator<Iterable<Entry>> {
  const splitter = new Splitter(file);
  for await (const pieces of pieceGroups(file)) yield splitter.addAll(pieces);
  yield splitter.end();
}

/** The objects of an array that is a part of `outer`. */
export function* entriesWithin(file: TextFile, outer: Entry, array: string): Generator<Entry> {
  const firstLine = outer.line + outer.json.slice(0, outer.json.indexOf(array)).split(LINE_END).length - 1;
  const pieces = array.split(LINE_END).map((text, index) => ({ line: firstLine + index, text: `${text}\n` }));
  yield* new Splitter(file).addAll(pieces);
}
