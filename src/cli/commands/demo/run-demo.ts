import { readFile } from "node:fs/promises";
import { setTimeout } from "node:timers/promises";
import type { Backend } from "../../../model/backend.ts";
import { hasCode } from "../../../model/errors.ts";
import type { Projections } from "../../../model/projections/projections.ts";
import type { ImportedEvent, Streams } from "../../../model/streams/streams.ts";
import { importEvents } from "../../../ops/import/import-events.ts";
import { toInputFile } from "../../files/input-files.ts";
import { EXAMPLES, examplePath } from "./examples.ts";
import { shopTraffic } from "./traffic.ts";

/** Large enough that the user can watch a projection catch up after a reset. */
const HISTORY_EVENT_COUNT = 40_000;
/** Small, so that the console's own requests can run between batches. */
const WRITE_BATCH_SIZE = 500;
const TICK_MS = 100;

/** Imports the few events that come with the examples. This is the only demo data that the first frame waits for. */
export async function seedDemo(streams: Streams): Promise<void> {
  await importEvents(
    streams,
    EXAMPLES.map(({ folder }) => toInputFile(examplePath(folder, "events.ndjson"))),
  );
}

async function createExampleProjections(projections: Projections): Promise<void> {
  const creations = EXAMPLES.flatMap(({ folder, projections: examples }) =>
    examples.map(async ({ name, emit }) => {
      const source = await readFile(examplePath(folder, `${name}.js`), "utf8");
      await projections.create(name, source, { emit, track: emit });
    }),
  );
  await Promise.all(creations);
}

async function writeAtRate(write: (count: number) => Promise<void>, rate: number, signal: AbortSignal): Promise<void> {
  let eventsDue = 0;
  for (let lastTickAt = performance.now(); !signal.aborted; ) {
    const now = performance.now();
    // The backlog is capped at one second of events, so that resuming a suspended process does not cause a burst.
    eventsDue = Math.min(rate, eventsDue + ((now - lastTickAt) * rate) / 1000);
    lastTickAt = now;
    const count = Math.min(Math.floor(eventsDue), WRITE_BATCH_SIZE);
    eventsDue -= count;
    if (count > 0) await write(count);
    if (eventsDue < 1) await setTimeout(TICK_MS);
  }
}

/**
 * Creates the example projections and writes a history of events. Until aborted, it then appends `rate` events per
 * second and consumes a group.
 */
export async function runDemo(backend: Backend, rate: number, signal: AbortSignal): Promise<void> {
  const { streams, projections } = backend;
  const traffic = shopTraffic();
  const deletedStreams = new Set<string>();
  const write = async (count: number): Promise<void> => {
    const events: ImportedEvent[] = Array.from({ length: count }, () => traffic.next().value);
    try {
      await streams.import(events.filter(({ stream }) => !deletedStreams.has(stream)));
    } catch (error) {
      // The user may hard-delete any stream, and traffic to the other streams should continue.
      if (!hasCode(error, "stream-deleted")) throw error;
      deletedStreams.add(error.details.stream ?? "");
    }
  };

  await createExampleProjections(projections);
  for (let written = 0; written < HISTORY_EVENT_COUNT && !signal.aborted; written += WRITE_BATCH_SIZE)
    await write(WRITE_BATCH_SIZE);
  if (signal.aborted) return;

  const { runReceipts } = await import("./receipts.ts");
  await Promise.all([runReceipts(backend, signal), writeAtRate(write, rate, signal)]);
}
