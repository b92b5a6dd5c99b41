import { appendFileSync, rmSync } from "node:fs";
import { query } from "../../src/ops/projections/query.ts";
import { costOf, millisecondsOf } from "./measure.ts";

export const STREAMS = 10_000;
const COMMIT_EVENTS = 5_000;

const HANDLERS = "when({ $init: () => ({ n: 0, sum: 0 }), Measured(s, e) { s.n++; s.sum += e.body.value } })";

export const SOURCES = {
  category: `fromCategory("device").${HANDLERS}`,
  perStream: `fromCategory("device").foreachStream().${HANDLERS}`,
  linkEach: 'fromCategory("device").when({ Measured(s, e) { linkTo("linked", e) } })',
};

/** About 150 bytes. */
export function bodyOf(n) {
  return JSON.stringify({ n, value: n % 97, unit: "celsius", site: `site-${n % 13}`, note: "x".repeat(80) });
}

export function streamOf(n, streams = STREAMS) {
  return `device-${n % streams}`;
}

export function* batches(events) {
  for (let from = 0; from < events; from += COMMIT_EVENTS) {
    yield Array.from({ length: Math.min(COMMIT_EVENTS, events - from) }, (_, at) => from + at);
  }
}

/** Makes a store with `estui import`, and gives the cost of that. The streams take turns, which is the slowest order. */
export async function importWorkload(path, events, streams = STREAMS) {
  const file = `${path}.ndjson`;
  const lineOf = (n) => `{"stream":"${streamOf(n, streams)}","type":"Measured","data":${bodyOf(n)}}\n`;
  for (const batch of batches(events)) appendFileSync(file, batch.map(lineOf).join(""));
  const cost = await costOf("import", file, "--db", path);
  rmSync(file);
  return cost;
}

export function timeOfQuery({ streams }) {
  return millisecondsOf(() => query(streams, SOURCES.category)[Symbol.asyncIterator]().next());
}
