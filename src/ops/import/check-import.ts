import { SUBSCRIPTION_CONFIG_STREAM } from "../../model/subscriptions/subscription-id.ts";
import { formatCount } from "../../model/text/quantities.ts";
import type { SubscriptionSource } from "../copy/subscriptions/restore.ts";
import { findStream } from "../streams/find-stream.ts";
import { checkEncodingName } from "./encodings.ts";
import { EventSpool } from "./event-spool.ts";
import { type EventGroups, type EventReader, visitEvents } from "./file-event.ts";
import { JsonReader } from "./json-reader.ts";
import { OrderCheck } from "./order-check.ts";
import type { ReadingOptions } from "./reading-options.ts";
import { removeDuplicates } from "./remove-duplicates.ts";
import { toScratchDatabaseError } from "./scratch-database.ts";
import { sortEvents } from "./sort-events.ts";
import { SubscriptionLines } from "./subscription-lines.ts";
import { type ImportTargetOptions, TargetChecker, type TargetFindings } from "./target-checker.ts";
import { readHead, type TextFile } from "./text-file.ts";

/**
 * Matches the start of a JSON file. It allows a leading comment or code fence, so that such a file is rejected with an
 * error about that line and not parsed as a table.
 */
const JSON_START = /^\s*((\/[/*]|#|```).*[\r\n]\s*)*([[{]|$)/;
const JSON_HEAD_LENGTH = 1_024;

export interface CheckOptions extends ReadingOptions, ImportTargetOptions {
  /** Called with the number of events read so far. */
  onProgress?(events: number): void;
}

interface OrderedEvents {
  /** Returns the events in the order in which to write them. It can be called more than once. */
  groups(): EventGroups;
  /** The number of events that duplicate an earlier one and are therefore omitted from `groups`. */
  repeats: number;
  /** One warning for each way in which the input was dropped, reordered or decoded. */
  warnings: string[];
}

export interface CheckedImport extends OrderedEvents, TargetFindings {
  /** The number of events in `groups`. */
  events: number;
  hasEventsWithoutIds: boolean;
  /** The persistent subscriptions in the files, which are to be created after the events are written. */
  subscriptions: SubscriptionSource[];
  /** The number of events that are omitted from `groups` because they would change the target's subscriptions. */
  stateEvents: number;
}

/** The raw events of groups may go only into a store file that has no groups for them to change. */
async function isStoreWithoutGroups({ target, isServer }: ImportTargetOptions): Promise<boolean> {
  return !isServer && (!target || typeof (await findStream(target, SUBSCRIPTION_CONFIG_STREAM)) === "string");
}

/** Detects the format from the content, because a pipe has no name and spreadsheets save TSV as `.txt`. */
async function openReader(file: TextFile, options: ReadingOptions): Promise<EventReader> {
  if (JSON_START.test(await readHead(file, JSON_HEAD_LENGTH))) return new JsonReader(file, options);
  const { openTable } = await import("./table-reader.ts");
  return openTable(file, options);
}

/**
 * Ends the first pass of every reader and returns each distinct warning once. With several files, a warning is prefixed
 * with the file that it concerns.
 */
function finishReaders(readers: Map<TextFile, EventReader>): string[] {
  const namesByWarning = new Map<string, string[]>();
  for (const [{ name }, reader] of readers) {
    for (const warning of reader.finishFirstPass())
      namesByWarning.set(warning, [...(namesByWarning.get(warning) ?? []), name]);
  }
  return [...namesByWarning].map(([warning, [name, ...others]]) => {
    if (readers.size === 1) return warning;
    return `${name}${others.length === 0 ? "" : ` and ${formatCount(others.length)} more`}: ${warning}`;
  });
}

async function sortAndDeduplicate(files: TextFile[], groups: EventGroups, order: OrderCheck): Promise<OrderedEvents> {
  try {
    const spool = await EventSpool.fill(files, groups);
    const { repeats, warnings } = removeDuplicates(spool);
    warnings.push(...sortEvents(spool.database, order.hasDescendingPositions));
    return { groups: () => spool.groups(), repeats, warnings };
  } catch (error) {
    throw toScratchDatabaseError(error);
  }
}

/**
 * The first pass of an import, which reads all the files and writes nothing. Throws an error that names the line if
 * writing the events would fail or lose any of them.
 */
export async function checkImport(inputFiles: TextFile[], options: CheckOptions = {}): Promise<CheckedImport> {
  if (options.encoding !== undefined) await checkEncodingName(options.encoding);
  const files = inputFiles.map((file): TextFile => ({ ...file, encodingOption: { name: options.encoding } }));
  const readers = new Map<TextFile, EventReader>();
  async function* readLines(): EventGroups {
    for (const file of files) {
      const reader = readers.get(file) ?? (await openReader(file, options));
      readers.set(file, reader);
      yield* reader.groups();
    }
  }

  const lines = new SubscriptionLines(readLines, await isStoreWithoutGroups(options));
  const groups = (): EventGroups => lines.events();
  const order = new OrderCheck();
  let target = new TargetChecker(options);
  let hasEventsWithoutIds = false;
  const events = await visitEvents(
    lines.firstPass(),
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
  const readingWarnings = finishReaders(readers);

  let ordered: OrderedEvents = { groups, repeats: 0, warnings: [] };
  if (order.needsSorting()) {
    ordered = await sortAndDeduplicate(files, groups(), order);
    target = new TargetChecker(options);
    await visitEvents(ordered.groups(), (read, index) => target.check(read, index));
  }
  const { isDeleted, warnings: targetWarnings } = target.finish();
  const warnings = [...readingWarnings, ...lines.warnings(), ...ordered.warnings, ...targetWarnings];
  const { sources: subscriptions, stateEvents } = lines;
  return {
    ...ordered,
    warnings,
    events: events - ordered.repeats,
    hasEventsWithoutIds,
    isDeleted,
    subscriptions,
    stateEvents,
  };
}
