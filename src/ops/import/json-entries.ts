import { type ParseError, parse } from "jsonc-parser";
import { isJsonObject, type JsonObject, requireJson, tryParseJson } from "../../model/json.ts";
import { eventTooLargeError, MAX_JSON_EVENT_LENGTH, MAX_WHITE_SPACE, tooMuchWhiteSpaceError } from "./file-limits.ts";
import { ObjectScanner } from "./object-scanner.ts";
import { describeSyntaxError } from "./syntax-reason.ts";
import { invalidAtLine, type LineFragment, readLineFragments, type TextFile, withLineNumber } from "./text-file.ts";

/** One object of a JSON file. */
export interface JsonEntry {
  /** The line on which the object starts, counted from 1. */
  line: number;
  /** The object's text exactly as written, which may span several lines. */
  json: string;
  parsed: JsonObject;
}

const LINE_END = /\r\n?|\n/;

/** Locates a syntax error with jsonc-parser, because `JSON.parse` does not always report a position. */
function findFirstSyntaxError(json: string): ParseError | undefined {
  const errors: ParseError[] = [];
  try {
    parse(json, errors, { disallowComments: true });
  } catch {
    // Deep nesting overflowed the parser's stack. The error is then reported at the line on which the event starts.
  }
  return errors[0];
}

function parseEntry(file: TextFile, line: number, json: string): JsonEntry {
  try {
    return { line, json, parsed: requireJson(json, "It") as JsonObject };
  } catch (parseFailure) {
    const error = LINE_END.test(json) ? findFirstSyntaxError(json) : undefined;
    if (!error) throw withLineNumber(file, line, parseFailure);
    const linesBelow = json.slice(0, error.offset).split(LINE_END).length - 1;
    const start = linesBelow > 0 ? ` The event starts on line ${line}.` : "";
    throw invalidAtLine(file, line + linesBelow, `It is not valid JSON: ${describeSyntaxError(error)}.${start}`);
  }
}

/** The fast path for NDJSON: a line that is exactly one object needs no scan to find the object's end. */
function tryParseWholeLine({ line, text }: LineFragment): JsonEntry | undefined {
  const json = text.trimEnd();
  const parsed = json[0] === "{" && json.endsWith("}") && tryParseJson(json);
  return isJsonObject(parsed) ? { line, json, parsed } : undefined;
}

/** An object whose end has not been read yet. */
interface OpenObject {
  line: number;
  scanner: ObjectScanner;
  /**
   * The object's text from earlier chunks, joined, because a string for each of millions of short lines would exhaust
   * memory.
   */
  earlier: string;
  /** The object's text from the current chunk. */
  parts: string[];
}

/** Splits text into JSON objects, which may follow one another or be the items of arrays. */
class ObjectSplitter {
  private openObject?: OpenObject;
  private arrayLine?: number;
  private gapLength = 0;

  constructor(private readonly file: TextFile) {}

  *addAll(fragments: LineFragment[]): Generator<JsonEntry> {
    for (const fragment of fragments) {
      const entry = this.openObject ? undefined : tryParseWholeLine(fragment);
      if (entry) {
        this.gapLength = 0;
        yield entry;
      } else yield* this.add(fragment);
    }
    if (!this.openObject) return;
    this.openObject.earlier += this.openObject.parts.splice(0).join("");
    if (this.openObject.earlier.length > MAX_JSON_EVENT_LENGTH)
      throw withLineNumber(this.file, this.openObject.line, eventTooLargeError());
  }

  *end(): Generator<JsonEntry> {
    if (this.openObject) yield this.close(this.openObject);
    if (this.arrayLine)
      throw invalidAtLine(this.file, this.arrayLine, 'This "[" is never closed. Is the file cut short?');
  }

  private *add({ line, text }: LineFragment): Generator<JsonEntry> {
    for (let index = 0; index < text.length; ) {
      if (!this.openObject && text[index] !== "{") {
        this.consumeSeparator(text.charAt(index++), line);
        continue;
      }
      this.openObject ??= { line, scanner: new ObjectScanner(), earlier: "", parts: [] };
      let end: number | undefined;
      try {
        end = this.openObject.scanner.findEnd(text, index);
      } catch (error) {
        throw withLineNumber(this.file, this.openObject.line, error);
      }
      this.openObject.parts.push(text.slice(index, end));
      if (end === undefined) return;
      yield this.close(this.openObject);
      index = end;
    }
  }

  private close({ line, earlier, parts }: OpenObject): JsonEntry {
    this.openObject = undefined;
    this.gapLength = 0;
    return parseEntry(this.file, line, (earlier + parts.join("")).trimEnd());
  }

  private consumeSeparator(character: string, line: number): void {
    if (++this.gapLength > MAX_WHITE_SPACE) throw withLineNumber(this.file, line, tooMuchWhiteSpaceError());
    if (character === "[" && !this.arrayLine) this.arrayLine = line;
    else if (character === "]" && this.arrayLine) this.arrayLine = undefined;
    else if (!/[\s,]/.test(character)) {
      const example = '{"stream":"order-1","type":"Placed","data":{}}';
      throw invalidAtLine(this.file, line, `Found "${character}" where an event should start, such as ${example}.`);
    }
  }
}

/**
 * Reads the objects of a file that holds NDJSON, arrays, or objects that span several lines. Consume each group before
 * the next, so that errors are raised in line order.
 */
export async function* readJsonEntries(file: TextFile): AsyncGenerator<Iterable<JsonEntry>> {
  const splitter = new ObjectSplitter(file);
  for await (const fragments of readLineFragments(file)) yield splitter.addAll(fragments);
  yield splitter.end();
}

/** Yields the objects of an array whose text is part of `outer`, with their line numbers in the file. */
export function* splitNestedArray(file: TextFile, outer: JsonEntry, array: string): Generator<JsonEntry> {
  const firstLine = outer.line + outer.json.slice(0, outer.json.indexOf(array)).split(LINE_END).length - 1;
  const fragments = array.split(LINE_END).map((text, index) => ({ line: firstLine + index, text: `${text}\n` }));
  yield* new ObjectSplitter(file).addAll(fragments);
}
