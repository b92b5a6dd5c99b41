import { createScanner } from "jsonc-parser";
import { invalid } from "../../model/errors.ts";
import type { JsonObject } from "../../model/json.ts";
import { EventBuilder } from "./event-builder.ts";
import {
  entryWithoutBody,
  FEED_ENTRY_KEYS,
  FEED_FIELD_NAMES,
  hasEventAsContent,
  isDeadLink,
  isFeedPage,
} from "./feed.ts";
import { DATA_FIELDS, namesByField, type Origin, originOf, SOURCE_FIELDS } from "./field-names.ts";
import type { EventGroups, EventReader, FileEvent } from "./file-event.ts";
import { type Entry, entriesWithin, jsonEntries } from "./json-entries.ts";
import { memberTexts } from "./member-texts.ts";
import { leftOutWarnings } from "./name-list.ts";
import type { ReadingOptions } from "./reading-options.ts";
import { atLine, type TextFile } from "./text-file.ts";

/** A file may have a new key on every line, and the memory must not grow with it. */
const MAX_LEFT_OUT_KEYS = 1_000;

/** What the keys of an object mean. */
interface Shape {
  keys: string[];
  /** For each field, the key that holds it. */
  names: Map<string, string>;
  origin: Origin;
  unknownKeys: string[];
  /** The unknown keys, and those that only an export is expected to have. */
  leftOutKeys: string[];
  hasBody: boolean;
  /** Whether any key differs from the name of its field. */
  isRenamed: boolean;
}

function shapeOf(keys: string[]): Shape {
  const names = namesByField(keys);
  const isFeed = keys.includes(FEED_FIELD_NAMES.position);
  if (isFeed) for (const [field, name] of Object.entries(FEED_FIELD_NAMES)) names.set(field, names.get(field) ?? name);
  const origin = isFeed ? "feed" : originOf(names);
  const known = new Set(names.values());
  const unknownKeys = keys.filter((key) => !known.has(key) && !(isFeed && FEED_ENTRY_KEYS.has(key)));
  const sourceKeys = isFeed || origin === "export" ? [] : SOURCE_FIELDS.flatMap((field) => names.get(field) ?? []);
  const hasBody = DATA_FIELDS.some((field) => names.has(field));
  const isRenamed = [...names].some(([field, name]) => field !== name);
  return { keys, names, isRenamed, origin, unknownKeys, leftOutKeys: [...unknownKeys, ...sourceKeys], hasBody };
}

function valuesByField(object: JsonObject, names: Map<string, string>): JsonObject {
  const values: JsonObject = {};
  for (const [field, name] of names) values[field] = object[name];
  return values;
}

/** The layout of a pretty-printed file is no part of its bodies. */
function onOneLine(json: string): string {
  if (!json.includes("\n") && !json.includes("\r")) return json;
  const scanner = createScanner(json, true);
  const tokens: string[] = [];
  for (scanner.scan(); scanner.getTokenOffset() < json.length; scanner.scan()) {
    tokens.push(json.slice(scanner.getTokenOffset(), scanner.getPosition()));
  }
  return tokens.join("");
}

/** Reads NDJSON, arrays of events and pages of a server's feed. It is the reverse of `eventJson`. */
export class JsonReader implements EventReader {
  private readonly builder: EventBuilder;
  /** Given both a stream and a type, an object with no stream and no body is itself the body. */
  private readonly takesBareBodies: boolean;
  private readonly leftOutKeys = new Set<string>();
  private deadLinkLine?: number;
  /** An object's keys are nearly always those of the one before. */
  private lastShape?: Shape;

  constructor(
    private readonly file: TextFile,
    options: ReadingOptions,
  ) {
    this.builder = new EventBuilder(file, options);
    this.takesBareBodies = options.stream !== undefined && options.type !== undefined;
  }

  async *groups(): EventGroups {
    for await (const entries of jsonEntries(this.file)) yield this.eventsIn(entries);
  }

  settle(): string[] {
    const warnings = [...leftOutWarnings([...this.leftOutKeys]), ...this.builder.settle()];
    if (this.deadLinkLine === undefined) return warnings;
    return [...warnings, `Links whose event is gone, such as that of line ${this.deadLinkLine}, are left out.`];
  }

  private *eventsIn(entries: Iterable<Entry>, isInPage = false): Generator<FileEvent> {
    for (const entry of entries) {
      if (!isInPage && isFeedPage(entry.parsed, this.takesBareBodies)) {
        const array = memberTexts(entry.json).get("entries") ?? "[]";
        yield* this.eventsIn(entriesWithin(this.file, entry, array), true);
      } else if (isDeadLink(entry.parsed)) this.deadLinkLine ??= entry.line;
      else yield this.eventAt(entry, isInPage);
    }
  }

  private eventAt(entry: Entry, isInPage: boolean): FileEvent {
    try {
      if (!hasEventAsContent(entry.parsed)) return this.eventOf(entry, isInPage);
      const json = memberTexts(entry.json).get("content") ?? "{}";
      const { content, [FEED_FIELD_NAMES.created]: created } = entry.parsed;
      return this.eventOf({ line: entry.line, json, parsed: { created, ...(content as JsonObject) } }, isInPage);
    } catch (error) {
      throw atLine(this.file, entry.line, error);
    }
  }

  private eventOf({ line, json, parsed }: Entry, isInPage: boolean): FileEvent {
    const { names, origin, unknownKeys, leftOutKeys, hasBody, isRenamed } = this.shapeOf(parsed);
    const isFeedEntry = origin === "feed" || (isInPage && "summary" in parsed);
    // A feed writes null for a body that it was not asked for.
    if (isFeedEntry && (!hasBody || parsed.data === null)) throw entryWithoutBody();
    if (!hasBody && !names.has("stream") && this.takesBareBodies) {
      return this.builder.build({ line, origin: "plain", values: {}, texts: { data: onOneLine(json) } });
    }

    const values = isRenamed ? valuesByField(parsed, names) : parsed;
    const members = memberTexts(onOneLine(json));
    const texts = {
      data: members.get(names.get("data") ?? "data"),
      metadata: members.get(names.get("metadata") ?? "metadata"),
    };
    const read = this.builder.build({ line, origin, values, texts });
    if (!hasBody && unknownKeys.length > 0) {
      throw invalid(`The event has "${unknownKeys[0]}" but no "data". Put its body under "data".`);
    }
    for (const key of leftOutKeys) if (this.leftOutKeys.size < MAX_LEFT_OUT_KEYS) this.leftOutKeys.add(key);
    return read;
  }

  private shapeOf(object: JsonObject): Shape {
    const keys = Object.keys(object);
    const last = this.lastShape;
    if (last?.keys.length === keys.length && keys.every((key, at) => key === last.keys[at])) return last;
    this.lastShape = shapeOf(keys);
    return this.lastShape;
  }
}
