import { createScanner, type ParseError, parse } from "jsonc-parser";
import { isJsonObject, tryParseJson } from "../../model/json.ts";
import { checkSize } from "../../model/limits.ts";
import { type Entry, LONGEST_ENTRY } from "./entry.ts";
import { ObjectScanner } from "./object-scanner.ts";
import { syntaxReason } from "./syntax-reason.ts";
import { atLine, invalidAt, type Piece, pieceGroups, type TextFile } from "./text-file.ts";

const LINE_END = /\r\n?|\n/;

/** The layout of a pretty-printed file is no part of its bodies. */
function compact(json: string): string {
  const scanner = createScanner(json, true);
  const tokens: string[] = [];
  for (scanner.scan(); scanner.getTokenOffset() < json.length; scanner.scan()) {
    tokens.push(json.slice(scanner.getTokenOffset(), scanner.getPosition()));
  }
  return tokens.join("");
}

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

function entryOf(file: TextFile, { line, text }: Piece): Entry {
  const json = text.trimEnd();
  if (!LINE_END.test(json)) return { line, json };
  if (tryParseJson(json) !== undefined) return { line, json: compact(json) };
  const error = firstError(json);
  if (!error) return { line, json };
  const below = json.slice(0, error.offset).split(LINE_END).length - 1;
  const start = below > 0 ? ` The event starts on line ${line}.` : "";
  throw invalidAt(file, line + below, `It is not valid JSON: ${syntaxReason(error)}.${start}`);
}

/** A line that is one object, as in NDJSON, needs no scan for its end. */
function wholeLine({ line, text }: Piece): Entry | undefined {
  const json = text.trimEnd();
  const parsed = json[0] === "{" && json.endsWith("}") && json.length <= LONGEST_ENTRY && tryParseJson(json);
  return isJsonObject(parsed) ? { line, json, parsed } : undefined;
}

/** Cuts objects out of text: one after another, or in arrays. */
class Splitter {
  private open?: Piece & { scanner: ObjectScanner };
  private arrayLine?: number;

  constructor(private readonly file: TextFile) {}

  *addAll(pieces: Piece[]): Generator<Entry> {
    for (const piece of pieces) {
      const entry = this.open ? undefined : wholeLine(piece);
      if (entry) yield entry;
      else yield* this.add(piece);
    }
  }

  private *add({ line, text }: Piece): Generator<Entry> {
    for (let index = 0; index < text.length; ) {
      if (!this.open && text[index] !== "{") {
        this.between(text.charAt(index++), line);
        continue;
      }
      this.open ??= { line, text: "", scanner: new ObjectScanner() };
      const end = this.open.scanner.endIn(text, index);
      this.open.text += text.slice(index, end);
      try {
        checkSize(this.open.text.length, LONGEST_ENTRY, "The event");
      } catch (error) {
        throw atLine(this.file, this.open.line, error);
      }
      if (end === undefined) return;
      yield entryOf(this.file, this.open);
      this.open = undefined;
      index = end;
    }
  }

  *end(): Generator<Entry> {
    if (this.open) yield entryOf(this.file, this.open);
    if (this.arrayLine) throw invalidAt(this.file, this.arrayLine, 'This "[" is never closed. Is the file cut short?');
  }

  private between(character: string, line: number): void {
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
