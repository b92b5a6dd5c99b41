import { readFile } from "node:fs/promises";
import { setTimeout } from "node:timers/promises";
import type { Backend } from "../../../model/backend.ts";
import { hasCode } from "../../../model/errors.ts";
import type { Projections } from "../../../model/projections/projections.ts";
import type { ImportedEvent, Streams } from "../../../model/streams/streams.ts";
import { importEvents } from "../../../ops/import/import-events.ts";
import { inputFile } from "../../files/input-files.ts";
import { EXAMPLES, examplePath } from "./examples.ts";
import { shopTraffic } from "./traffic.ts";

/** Enough that a reset takes long enough to watch. */
const HISTORY_EVENTS = 40_000;
/** Small, so that the console's own calls get their turn between batches. */
const BATCH_EVENTS = 500;
const TICK_MS = 100;

/** The examples' own few events. The first frame waits for nothing else. */
export async function seedDemo(streams: Streams): Promise<void> {
  await importEvents(
    streams,
    EXAMPLES.map(({ folder }) => inputFile(examplePath(folder, "events.ndjson"))),
  );
}

async function createExamples(projections: Projections): Promise<void> {
  const creations = EXAMPLES.flatMap(({ folder, projections: examples }) =>
    examples.map(async ({ name, emit }) => {
      const source = await readFile(examplePath(folder, `${name}.js`), "utf8");
      await projections.create(name, source, { emit, track: emit });
    }),
  );
  await Promise.all(creations);
}

/** Creates the examples, writes a history for them, and then adds `rate` events a second until aborted. */
export async function runDemo({ streams, projections }: Backend, rate: number, signal: AbortSignal): Promise<void> {
  const traffic = shopTraffic();
  const deleted = new Set<string>();
  const write = async (count: number): Promise<void> => {
    const events: ImportedEvent[] = Array.from({ length: count }, () => traffic.next().value);
    try {
      await streams.import(events.filter(({ stream }) => !deleted.has(stream)));
    } catch (error) {
      // The user may try a hard delete on any stream, and the rest of the shop should carry on.
      if (!hasCode(error, "stream-deleted")) throw error;
      deleted.add(error.details.stream ?? "");
    }
  };

  await createExamples(projections);
  for (let written = 0; written < HISTORY_EVENTS && !signal.aborted; written += BATCH_EVENTS) await write(BATCH_EVENTS);

  let owed = 0;
  for (let last = performance.now(); !signal.aborted; ) {
    const now = performance.now();
    // No more than a second's worth, so that a suspend is not followed by a flood.
    owed = Math.min(rate, owed + ((now - last) * rate) / 1000);
    last = now;
    const count = Math.min(Math.floor(owed), BATCH_EVENTS);
    owed -= count;
    if (count > 0) await write(count);
    if (owed < 1) await setTimeout(TICK_MS);
  }
}
