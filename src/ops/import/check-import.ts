import { formatCount } from "../../model/text/quantities.ts";
import { checkEncodingName } from "./encodings.ts";
import { EventSpool } from "./event-spool.ts";
import { type EventGroups, type EventReader, visitEvents } from "./file-event.ts";
import { JsonReader } from "./json-reader.ts";
import { OrderCheck } from "./order-check.ts";
import type { ReadingOptions } from "./reading-options.ts";
import { scratchError } from "./scratch-database.ts";
import { removeRepeats } from "./shared-ids.ts";
import { sortEvents } from "./sort-events.ts";
import { TargetChecker, type TargetFindings, type TargetOptions } from "./target-checker.ts";
import { readHead, type TextFile } from "./text-file.ts";

/** JSON under a comment or a code fence counts, so that it is refused for that line and not as a strange table. */
const JSON_START = /^\s*((\/[/*]|#|```).*[\r\n]\s*)*([[{]|$)/;
const JSON_HEAD_LENGTH = 1_024;

export interface CheckOptions extends ReadingOptions, TargetOptions {
  /** Called with the number of events read so far. */
  onProgress?(events: number): void;
}

interface OrderedEvents {
  /** The events in the order in which to write them. It can be called again. */
  groups(): EventGroups;
  /** How many events of the files repeat an earlier one, and so are not among the groups. */
  repeats: number;
  /** Whatever is dropped, reordered or decoded, once each. */
  warnings: string[];
}

export interface CheckedImport extends OrderedEvents, TargetFindings {
  /** How many there are among the groups. */
  events: number;
  hasEventsWithoutIds: boolean;
}

/** The content tells the format, since a pipe has no name and a spreadsheet calls its tabs `.txt`. */
async function openReader(file: TextFile, options: ReadingOptions): Promise<EventReader> {
  if (JSON_START.test(await readHead(file, JSON_HEAD_LENGTH))) return new JsonReader(file, options);
  const { openTable } = await import("./table-reader.ts");
  return openTable(file, options);
}

/** Each warning once, with the names of its files if there are several. */
function settleReaders(readers: Map<TextFile, EventReader>): string[] {
  const namesByWarning = new Map<string, string[]>();
  for (const [{ name }, reader] of readers) {
    for (const warning of reader.settle()) namesByWarning.set(warning, [...(namesByWarning.get(warning) ?? []), name]);
  }
  return [...namesByWarning].map(([warning, [name, ...others]]) => {
    if (readers.size === 1) return warning;
    return `${name}${others.length === 0 ? "" : ` and ${formatCount(others.length)} more`}: ${warning}`;
  });
}

async function sortedEvents(files: TextFile[], groups: EventGroups, order: OrderCheck): Promise<OrderedEvents> {
  try {
    const spool = await EventSpool.fill(files, groups);
    const { repeats, warnings } = removeRepeats(spool);
    warnings.push(...sortEvents(spool.database, order.hasFallingPositions));
    return { groups: () => spool.groups(), repeats, warnings };
  } catch (error) {
    throw scratchError(error);
  }
}

/** Reads the files through and writes nothing. It throws, naming the line, if writing them would fail or lose any. */
export async function checkImport(givenFiles: TextFile[], options: CheckOptions = {}): Promise<CheckedImport> {
  if (options.encoding !== undefined) await checkEncodingName(options.encoding);
  const files = givenFiles.map((file): TextFile => ({ ...file, encodingOption: { name: options.encoding } }));
  const readers = new Map<TextFile, EventReader>();
  async function* groups(): EventGroups {
    for (const file of files) {
      const reader = readers.get(file) ?? (await openReader(file, options));
      readers.set(file, reader);
      yield* reader.groups();
    }
  }

  const order = new OrderCheck();
  let target = new TargetChecker(options);
  let hasEventsWithoutIds = false;
  const events = await visitEvents(
    groups(),
    (read, index) => {
      order.add(read);
      hasEventsWithoutIds ||= read.event.id === undefined;
      return target.check(read, index);
    },
    (done) => {
      options.onProgress?.(done);
      return order.limitMemory();
    },
  );
  const readingWarnings = settleReaders(readers);

  let ordered: OrderedEvents = { groups, repeats: 0, warnings: [] };
  if (order.needsSorting()) {
    ordered = await sortedEvents(files, groups(), order);
    target = new TargetChecker(options);
    await visitEvents(ordered.groups(), (read, index) => target.check(read, index));
  }
  const { isDeleted, warnings: targetWarnings } = target.finish();
  const warnings = [...readingWarnings, ...ordered.warnings, ...targetWarnings];
  return { ...ordered, warnings, events: events - ordered.repeats, hasEventsWithoutIds, isDeleted };
}
