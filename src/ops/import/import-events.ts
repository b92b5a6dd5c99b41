import { sizeOf } from "../../model/streams/events.ts";
import type { ImportedEvent, Streams } from "../../model/streams/streams.ts";
import { type CheckedImport, checkImport } from "./check-import.ts";
import type { WrittenEvents } from "./find-written.ts";
import type { GeneratedIds } from "./generated-ids.ts";
import type { ReadingOptions } from "./reading-options.ts";
import type { TextFile } from "./text-file.ts";

/**
 * Each batch is one commit, which writes anew every page of the index that it has touched, so a larger one is quicker.
 * But it holds the write lock against other processes while it lasts.
 */
const STORE_BATCH = { events: 20_000, bytes: 4 * 1024 * 1024, streamChanges: Number.POSITIVE_INFINITY };
/** A server takes an append for each change of stream. With few in a batch, an import stops soon and counts well. */
const SERVER_BATCH = { events: 5_000, bytes: 4 * 1024 * 1024, streamChanges: 20 };

export interface WriteOptions {
  isServer?: boolean;
  /** For events that have no id. By default the target makes random ones. */
  ids?: GeneratedIds;
  /** What an earlier run wrote before it was cut off. */
  writtenBefore?: WrittenEvents;
  /** Stops the import between two batches. */
  signal?: AbortSignal;
  /** Called after each batch with the number of events that the target now has, counted from the first. */
  onProgress?(events: number): void;
}

/** Writes what `checkImport` has passed. Gives the number of events that were not there already. */
export async function writeImport(
  streams: Streams,
  checked: CheckedImport,
  options: WriteOptions = {},
): Promise<number> {
  const { ids, writtenBefore, signal } = options;
  const limits = options.isServer ? SERVER_BATCH : STORE_BATCH;
  let batch = { events: [] as ImportedEvent[], bytes: 0, streamChanges: 0 };
  let written = 0;
  let done = 0;

  function isThere(event: ImportedEvent, index: number): boolean {
    return writtenBefore?.has(event, index) || checked.isDeleted(event, index);
  }

  /** Tells whether the batch is full. */
  function add(event: ImportedEvent, index: number): boolean {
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
    options.onProgress?.(done);
  }

  for await (const group of checked.groups()) {
    signal?.throwIfAborted();
    for (const { event } of group) {
      const index = done++;
      if (!isThere(event, index)) {
        if (add(event, index)) await flush();
      } else if (batch.events.length === 0) options.onProgress?.(done);
    }
  }
  await flush();
  return written;
}

/** Checks files and writes them, where nobody is to be warned and a second run need not continue this one. */
export async function importEvents(streams: Streams, files: TextFile[], options: ReadingOptions = {}): Promise<number> {
  return writeImport(streams, await checkImport(files, options));
}
