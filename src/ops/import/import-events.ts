import { sizeOf } from "../../model/streams/events.ts";
import type { ImportedEvent, Streams } from "../../model/streams/streams.ts";
import { type CheckedImport, checkImport } from "./check-import.ts";
import type { WrittenEvents } from "./find-written.ts";
import type { GeneratedIds } from "./generated-ids.ts";
import type { ReadingOptions } from "./reading-options.ts";
import type { TextFile } from "./text-file.ts";

/**
 * Each batch is one commit, which rewrites every index page that it touches, so larger batches are faster. But a batch
 * also holds the write lock against other processes until it commits.
 */
const STORE_BATCH_LIMITS = { events: 20_000, bytes: 4 * 1024 * 1024, streamChanges: Number.POSITIVE_INFINITY };
/**
 * A server needs a separate append each time the stream changes. Allowing few changes in a batch lets an import stop
 * promptly and report accurate progress.
 */
const SERVER_BATCH_LIMITS = { events: 5_000, bytes: 4 * 1024 * 1024, streamChanges: 20 };

export interface ImportWriteOptions {
  isServer?: boolean;
  /** Generates the ids of events that have none. By default the target assigns random ids. */
  ids?: GeneratedIds;
  /** The events that an earlier, interrupted attempt wrote. */
  writtenBefore?: WrittenEvents;
  /** Stops the import between two batches. */
  signal?: AbortSignal;
  /**
   * Called after each batch with the number of the import's events that the target has, including those it already had.
   */
  onProgress?(events: number): void;
}

/**
 * The second pass of an import, which writes the events that `checkImport` accepted. Returns the number of events that
 * the target did not already have.
 */
export async function writeImport(
  streams: Streams,
  checked: CheckedImport,
  options: ImportWriteOptions = {},
): Promise<number> {
  const { ids, writtenBefore, signal } = options;
  const limits = options.isServer ? SERVER_BATCH_LIMITS : STORE_BATCH_LIMITS;
  let batch = { events: [] as ImportedEvent[], bytes: 0, streamChanges: 0 };
  let written = 0;
  let processed = 0;

  function isAlreadyInTarget(event: ImportedEvent, index: number): boolean {
    return writtenBefore?.has(event, index) || checked.isDeleted(event, index);
  }

  /** Returns whether the batch is now full. */
  function addToBatch(event: ImportedEvent, index: number): boolean {
    if (event.id === undefined) event.generatedId = ids?.idOf(index);
    if (event.stream !== batch.events.at(-1)?.stream) batch.streamChanges++;
    batch.bytes += sizeOf(event);
    const count = batch.events.push(event);
    return count >= limits.events || batch.bytes >= limits.bytes || batch.streamChanges >= limits.streamChanges;
  }

  async function flush(): Promise<void> {
    signal?.throwIfAborted();
    if (batch.events.length > 0) written += await streams.import(batch.events);
    batch = { events: [], bytes: 0, streamChanges: 0 };
    options.onProgress?.(processed);
  }

  for await (const group of checked.groups()) {
    signal?.throwIfAborted();
    for (const { event } of group) {
      const index = processed++;
      if (!isAlreadyInTarget(event, index)) {
        if (addToBatch(event, index)) await flush();
      } else if (batch.events.length === 0) options.onProgress?.(processed);
    }
  }
  await flush();
  return written;
}

/** Checks files and writes their events in one call, for callers that need neither warnings nor resumption. */
export async function importEvents(streams: Streams, files: TextFile[], options: ReadingOptions = {}): Promise<number> {
  return writeImport(streams, await checkImport(files, options));
}
