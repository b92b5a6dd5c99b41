import type { ImportedEvent, Streams } from "../../model/backend.ts";
import { sizeOf } from "../../model/events.ts";
import type { Entry } from "./entry.ts";
import { type EventLine, parseEventLine } from "./event-line.ts";
import { jsonEntries } from "./json-entries.ts";
import type { TableOptions } from "./table-columns.ts";
import { type TargetOptions, targetChecker } from "./target-checker.ts";
import { atLine, readHead, type TextFile } from "./text-file.ts";

/**
 * Each batch is one commit, which writes anew every page of the index that it has touched, so a larger one is quicker.
 * But it holds the write lock against other processes while it lasts.
 */
const BATCH = { events: 20_000, bytes: 4 * 1024 * 1024 };
const MOST_WARNINGS = 10;
/** JSON under a comment or a code fence counts, so that it is refused for that line and not as a strange table. */
const JSON_START = /^\s*((\/[/*]|#|```).*[\r\n]\s*)*([[{]|$)/;
const JSON_HEAD_LENGTH = 1_024;

export interface ImportOptions extends TableOptions {
  /** Called with the number of events dealt with so far. */
  onProgress?(events: number): void;
}

/** The content tells the format, since a pipe has no name and a spreadsheet calls its tabs `.txt`. */
async function entryGroups(file: TextFile, options: TableOptions): Promise<AsyncIterable<Iterable<Entry>>> {
  if (JSON_START.test(await readHead(file, JSON_HEAD_LENGTH))) return jsonEntries(file);
  const { tableEntries } = await import("./table-entries.ts");
  return tableEntries(file, options);
}

async function visitEvents(
  files: TextFile[],
  options: ImportOptions,
  visit: (line: EventLine) => Promise<void> | void,
): Promise<number> {
  let events = 0;
  for (const file of files) {
    for await (const entries of await entryGroups(file, options)) {
      for (const { line, json, parsed } of entries) {
        try {
          const visiting = visit(parseEventLine(json, options, parsed));
          if (visiting) await visiting;
        } catch (error) {
          throw atLine(file, line, error);
        }
        events++;
      }
      options.onProgress?.(events);
    }
  }
  return events;
}

/** Reads the files through and writes nothing. Throws at the first line that `importEvents` would fail on. */
export async function checkImport(
  files: TextFile[],
  options: ImportOptions & TargetOptions,
): Promise<{ events: number; warnings: string[] }> {
  const checkTarget = targetChecker(options);
  const leftOut = new Set<string>();
  const events = await visitEvents(files, options, ({ event, unknownKeys }) => {
    for (const key of unknownKeys) if (leftOut.size < MOST_WARNINGS) leftOut.add(key);
    return checkTarget(event);
  });
  return { events, warnings: [...leftOut].map((key) => `"${key}" is no part of an event, and is left out.`) };
}

/** Writes files that `checkImport` has passed. Gives the number of events that were not there already. */
export async function importEvents(streams: Streams, files: TextFile[], options: ImportOptions = {}): Promise<number> {
  let batch: ImportedEvent[] = [];
  let bytes = 0;
  let written = 0;
  const flush = async (): Promise<void> => {
    written += await streams.import(batch);
    batch = [];
    bytes = 0;
  };
  await visitEvents(files, options, ({ event }) => {
    batch.push(event);
    bytes += sizeOf(event);
    return batch.length >= BATCH.events || bytes >= BATCH.bytes ? flush() : undefined;
  });
  if (batch.length > 0) await flush();
  return written;
}
