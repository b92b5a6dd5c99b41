import { appendFileSync, rmSync } from "node:fs";
import { query } from "../../src/ops/projections/query.ts";
import { measureCommand, measureMilliseconds } from "./measure.ts";

export const STREAM_COUNT = 10_000;
const COMMIT_BATCH_SIZE = 5_000;

const HANDLERS = "when({ $init: () => ({ n: 0, sum: 0 }), Measured(s, e) { s.n++; s.sum += e.body.value } })";

export const SOURCES = {
  category: `fromCategory("device").${HANDLERS}`,
  perStream: `fromCategory("device").foreachStream().${HANDLERS}`,
  linkEach: 'fromCategory("device").when({ Measured(s, e) { linkTo("linked", e) } })',
};

/** Returns the body of event `n`, which is about 150 bytes. */
export function createEventBody(n) {
  return JSON.stringify({ n, value: n % 97, unit: "celsius", site: `site-${n % 13}`, note: "x".repeat(80) });
}

export function streamNameOf(n, streams = STREAM_COUNT) {
  return `device-${n % streams}`;
}

export function* batches(events) {
  for (let from = 0; from < events; from += COMMIT_BATCH_SIZE) {
    yield Array.from({ length: Math.min(COMMIT_BATCH_SIZE, events - from) }, (_, offset) => from + offset);
  }
}

/**
 * Creates a store with `estui import`, and returns the time and memory that took. Events go to the streams round-robin,
 * which is the slowest order.
 */
export async function importWorkload(path, events, streams = STREAM_COUNT) {
  const file = `${path}.ndjson`;
  const lineOf = (n) => `{"stream":"${streamNameOf(n, streams)}","type":"Measured","data":${createEventBody(n)}}\n`;
  for (const batch of batches(events)) appendFileSync(file, batch.map(lineOf).join(""));
  const cost = await measureCommand("import", file, "--db", path);
  rmSync(file);
  return cost;
}

export function measureQuery({ streams }) {
  return measureMilliseconds(() => query(streams, SOURCES.category)[Symbol.asyncIterator]().next());
}
