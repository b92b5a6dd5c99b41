import { createScanner } from "jsonc-parser";
import { invalid } from "../../model/errors.ts";
import type { JsonObject } from "../../model/json.ts";
import { EventBuilder } from "./event-builder.ts";
import {
  FEED_ENTRY_KEYS,
  FEED_FIELD_NAMES,
  hasEventAsContent,
  isDeadLink,
  isFeedPage,
  missingBodyError,
} from "./feed.ts";
import { DATA_FIELDS, detectFormat, type EventFormat, namesByField, PROVENANCE_FIELDS } from "./field-names.ts";
import type { EventGroups, EventReader, FileEvent } from "./file-event.ts";
import { type JsonEntry, readJsonEntries, splitNestedArray } from "./json-entries.ts";
import { memberTexts } from "./member-texts.ts";
import { leftOutWarnings } from "./name-list.ts";
import type { ReadingOptions } from "./reading-options.ts";
import { type TextFile, withLineNumber } from "./text-file.ts";

/** Bounds memory use, because a file may have a new unknown key on every line. */
const MAX_LEFT_OUT_KEYS = 1_000;

/** How the keys of a JSON object map to the fields of an event. */
interface ObjectShape {
  keys: string[];
  /** For each field, the key that holds it. */
  names: Map<string, string>;
  origin: EventFormat;
  unknownKeys: string[];
  /** The keys that are not imported: unknown ones, and provenance fields outside an export or feed. */
  leftOutKeys: string[];
  hasBody: boolean;
  /** Whether any key differs from the name of its field. */
  isRenamed: boolean;
}

function analyzeKeys(keys: string[]): ObjectShape {
  const names = namesByField(keys);
  const isFeed = keys.includes(FEED_FIELD_NAMES.position);
  if (isFeed) for (const [field, name] of Object.entries(FEED_FIELD_NAMES)) names.set(field, names.get(field) ?? name);
  const origin = isFeed ? "feed" : detectFormat(names);
  const known = new Set(names.values());
  const unknownKeys = keys.filter((key) => !known.has(key) && !(isFeed && FEED_ENTRY_KEYS.has(key)));
  const provenanceKeys =
    isFeed || origin === "export" ? [] : PROVENANCE_FIELDS.flatMap((field) => names.get(field) ?? []);
  const hasBody = DATA_FIELDS.some((field) => names.has(field));
  const isRenamed = [...names].some(([field, name]) => field !== name);
  return { keys, names, isRenamed, origin, unknownKeys, leftOutKeys: [...unknownKeys, ...provenanceKeys], hasBody };
}

function valuesByField(object: JsonObject, names: Map<string, string>): JsonObject {
  const values: JsonObject = {};
  for (const [field, name] of names) values[field] = object[name];
  return values;
}

/** Removes the white space between the tokens of multi-line JSON, so that pretty-printing does not end up in bodies. */
function collapseToOneLine(json: string): string {
  if (!json.includes("\n") && !json.includes("\r")) return json;
  const scanner = createScanner(json, true);
  const tokens: string[] = [];
  for (scanner.scan(); scanner.getTokenOffset() < json.length; scanner.scan()) {
    tokens.push(json.slice(scanner.getTokenOffset(), scanner.getPosition()));
  }
  return tokens.join("");
}

/** Reads events from NDJSON, from arrays and from pages of a server's HTTP feed. It is the inverse of `eventJson`. */
export class JsonReader implements EventReader {
  private readonly builder: EventBuilder;
  /**
   * If the options name both a stream and a type, an object with no stream and no body is itself imported as the body.
   */
  private readonly acceptsBareBodies: boolean;
  private readonly leftOutKeys = new Set<string>();
  private deadLinkLine?: number;
  /** Caches the last shape, because an object nearly always has the same keys as the one before it. */
  private lastShape?: ObjectShape;

  constructor(
    private readonly file: TextFile,
    options: ReadingOptions,
  ) {
    this.builder = new EventBuilder(file, options);
    this.acceptsBareBodies = options.stream !== undefined && options.type !== undefined;
  }

  async *groups(): EventGroups {
    for await (const entries of readJsonEntries(this.file)) yield this.convertEntries(entries);
  }

  finishFirstPass(): string[] {
    const warnings = [...leftOutWarnings([...this.leftOutKeys]), ...this.builder.finishFirstPass()];
    if (this.deadLinkLine === undefined) return warnings;
    return [...warnings, `Links whose event is gone, such as that of line ${this.deadLinkLine}, are left out.`];
  }

  private *convertEntries(entries: Iterable<JsonEntry>, isInPage = false): Generator<FileEvent> {
    for (const entry of entries) {
      if (!isInPage && isFeedPage(entry.parsed, this.acceptsBareBodies)) {
        const array = memberTexts(entry.json).get("entries") ?? "[]";
        yield* this.convertEntries(splitNestedArray(this.file, entry, array), true);
      } else if (isDeadLink(entry.parsed)) this.deadLinkLine ??= entry.line;
      else yield this.convertEntry(entry, isInPage);
    }
  }

  private convertEntry(entry: JsonEntry, isInPage: boolean): FileEvent {
    try {
      if (!hasEventAsContent(entry.parsed)) return this.buildEvent(entry, isInPage);
      const json = memberTexts(entry.json).get("content") ?? "{}";
      const { content, [FEED_FIELD_NAMES.created]: created } = entry.parsed;
      return this.buildEvent({ line: entry.line, json, parsed: { created, ...(content as JsonObject) } }, isInPage);
    } catch (error) {
      throw withLineNumber(this.file, entry.line, error);
    }
  }

  private buildEvent({ line, json, parsed }: JsonEntry, isInPage: boolean): FileEvent {
    const { names, origin, unknownKeys, leftOutKeys, hasBody, isRenamed } = this.findShape(parsed);
    const isFeedEntry = origin === "feed" || (isInPage && "summary" in parsed);
    // A feed has null in place of a body that was not requested.
    if (isFeedEntry && (!hasBody || parsed.data === null)) throw missingBodyError();
    if (!hasBody && !names.has("stream") && this.acceptsBareBodies) {
      return this.builder.build({ line, origin: "plain", values: {}, texts: { data: collapseToOneLine(json) } });
    }

    const values = isRenamed ? valuesByField(parsed, names) : parsed;
    const members = memberTexts(collapseToOneLine(json));
    const texts = {
      data: members.get(names.get("data") ?? "data"),
      metadata: members.get(names.get("metadata") ?? "metadata"),
    };
    const fileEvent = this.builder.build({ line, origin, values, texts });
    if (!hasBody && unknownKeys.length > 0) {
      throw invalid(`The event has "${unknownKeys[0]}" but no "data". Put its body under "data".`);
    }
    for (const key of leftOutKeys) if (this.leftOutKeys.size < MAX_LEFT_OUT_KEYS) this.leftOutKeys.add(key);
    return fileEvent;
  }

  private findShape(object: JsonObject): ObjectShape {
    const keys = Object.keys(object);
    const last = this.lastShape;
    if (last?.keys.length === keys.length && keys.every((key, index) => key === last.keys[index])) return last;
    this.lastShape = analyzeKeys(keys);
    return this.lastShape;
  }
}
