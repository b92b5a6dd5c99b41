// Runs the same measurements on a store and on one ten times its size, to show how costs grow.
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { openEmbedded } from "../../src/embedded/embedded-backend.ts";
import { formatCount } from "../../src/model/text/quantities.ts";
import { benchmarkNavigation, benchmarkSearches } from "./console-growth.ts";
import { benchmarkFirstFrame } from "./console-latency.ts";
import { formatRate, measureCommand, measureMilliseconds, percentile, report } from "./measure.ts";
import { importWorkload, SOURCES, streamNameOf } from "./workload.ts";

const EVENTS_PER_STREAM = 10;
const READ_COUNT = 1_000;
/** A prime, so that the reads are spread over all partitions. */
const STRIDE = 7_919;

async function measureCatchUp(path, name, source) {
  writeFileSync(`${path}.js`, source);
  await measureCommand("projection", "create", name, `${path}.js`, "--db", path);
  return measureCommand("projection", "wait", name, "--db", path);
}

async function measurePartitionRead(path, streams) {
  const store = await openEmbedded({ path, access: "read-only" });
  const times = [];
  for (let attempt = 0; attempt < READ_COUNT; attempt++) {
    const partition = streamNameOf(attempt * STRIDE, streams);
    const read = async () => {
      const { n } = JSON.parse(await store.projections.state("each", partition));
      if (n !== EVENTS_PER_STREAM) throw new Error(`${partition} has counted ${n} events.`);
    };
    times.push(await measureMilliseconds(read));
  }
  await store.close();
  report("Reading one partition, median", `${(percentile(times, 0.5) * 1000).toFixed(0)} µs`);
}

async function measureAtSize(path, events) {
  const streams = events / EVENTS_PER_STREAM;
  const reportCost = (label, { milliseconds, megabytes }) =>
    report(label, `${formatRate(events, milliseconds)}, ${megabytes} MB`);
  report(`${formatCount(events)} events in ${formatCount(streams)} streams`, "");
  reportCost("import", await importWorkload(path, events, streams));
  reportCost("Catch-up over the category", await measureCatchUp(path, "total", SOURCES.category));
  reportCost("Catch-up of foreachStream", await measureCatchUp(path, "each", SOURCES.perStream));
  await measurePartitionRead(path, streams);
  await benchmarkFirstFrame("First frame with data", path);
  await benchmarkNavigation(path);
}

export async function benchmarkGrowth(folder, events) {
  const [small, large] = [join(folder, "small.db"), join(folder, "large.db")];
  await measureAtSize(small, events);
  rmSync(small);
  await measureAtSize(large, 10 * events);
  await benchmarkSearches(large);
}
