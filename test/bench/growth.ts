import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { openEmbedded } from "../../src/embedded/embedded-backend.ts";
import { formatCount } from "../../src/model/text/quantities.ts";
import { moving, searches } from "./console-growth.ts";
import { firstFrame } from "./console-pace.ts";
import { costOf, millisecondsOf, percentile, perSecond, report } from "./measure.ts";
import { importWorkload, SOURCES, streamOf } from "./workload.ts";

const EVENTS_A_STREAM = 10;
const LOOKS = 1_000;
/** A prime, so that the looks are spread over all partitions. */
const STRIDE = 7_919;

async function catchUp(path, name, source) {
  writeFileSync(`${path}.js`, source);
  await costOf("projection", "create", name, `${path}.js`, "--db", path);
  return costOf("projection", "wait", name, "--db", path);
}

async function onePartition(path, streams) {
  const store = await openEmbedded({ path, access: "read-only" });
  const times = [];
  for (let look = 0; look < LOOKS; look++) {
    const partition = streamOf(look * STRIDE, streams);
    const read = async () => {
      const { n } = JSON.parse(await store.projections.state("each", partition));
      if (n !== EVENTS_A_STREAM) throw new Error(`${partition} has counted ${n} events.`);
    };
    times.push(await millisecondsOf(read));
  }
  await store.close();
  report("Reading one partition, median", `${(percentile(times, 0.5) * 1000).toFixed(0)} µs`, "target the same");
}

async function atSize(path, events) {
  const streams = events / EVENTS_A_STREAM;
  const tell = (what, { milliseconds, megabytes }) =>
    report(what, `${perSecond(events, milliseconds)}, ${megabytes} MB`, "target the same");
  report(`${formatCount(events)} events in ${formatCount(streams)} streams`, "");
  tell("import", await importWorkload(path, events, streams));
  tell("Catch-up over the category", await catchUp(path, "total", SOURCES.category));
  tell("Catch-up of foreachStream", await catchUp(path, "each", SOURCES.perStream));
  await onePartition(path, streams);
  await firstFrame("First frame with data", path);
  await moving(path);
}

export async function growthFigures(folder, events) {
  const [small, large] = [join(folder, "small.db"), join(folder, "large.db")];
  await atSize(small, events);
  rmSync(small);
  await atSize(large, 10 * events);
  await searches(large);
}
