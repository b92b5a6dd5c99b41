// Runs the benchmarks named on the command line, or a default set. Baselines are measured in the same run, so that
// ratios can be compared between runs.
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { benchmarkLargeValues } from "./console-large.ts";
import {
  benchmarkCommandStartup,
  benchmarkFirstFrame,
  benchmarkIdle,
  benchmarkKeysUnderLoad,
} from "./console-latency.ts";
import { benchmarkTailingMemory } from "./console-memory.ts";
import { benchmarkManyProjections } from "./crowd.ts";
import { benchmarkDebugger } from "./debugger.ts";
import { benchmarkThroughput } from "./floors.ts";
import { benchmarkGroups } from "./groups.ts";
import { benchmarkGrowth } from "./growth.ts";
import { benchmarkLatency } from "./latency.ts";
import { benchmarkStreamLists } from "./stream-lists.ts";
import { importWorkload } from "./workload.ts";

const options = {
  events: { type: "string", default: "1000000" },
  minutes: { type: "string", default: "10" },
  url: { type: "string" },
};
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const events = Number(values.events);
const folder = mkdtempSync(join(tmpdir(), "estui-bench-"));
const path = join(folder, "store.db");

async function ensureStore() {
  if (!existsSync(path)) await importWorkload(path, events);
  return path;
}

/** The benchmarks run in this order. `floors` creates the store that `debugger`, `console` and `crowd` reuse. */
const BENCHMARKS = {
  floors: () => benchmarkThroughput(folder, path, events),
  debugger: async () => benchmarkDebugger(folder, await ensureStore()),
  start: () => benchmarkCommandStartup(join(folder, "start.db")),
  async console() {
    await benchmarkFirstFrame("First frame with data", await ensureStore());
    await benchmarkIdle("Idle", path);
    await benchmarkKeysUnderLoad();
    await benchmarkLargeValues(join(folder, "values.db"));
  },
  crowd: async () => benchmarkManyProjections(await ensureStore()),
  growth: () => benchmarkGrowth(folder, events),
  lists: () => benchmarkStreamLists(folder, events),
  groups: () => benchmarkGroups(folder, values.url),
  latency: () => benchmarkLatency(folder, values.url),
  tailing: () => benchmarkTailingMemory(Number(values.minutes)),
};
const selected = positionals.length > 0 ? positionals : ["floors", "debugger", "start", "console", "crowd"];

try {
  const unknown = selected.find((name) => !Object.hasOwn(BENCHMARKS, name));
  if (unknown) throw new Error(`There is no part "${unknown}". There are ${Object.keys(BENCHMARKS).join(", ")}.`);
  for (const [name, measure] of Object.entries(BENCHMARKS)) if (selected.includes(name)) await measure();
} finally {
  rmSync(folder, { recursive: true });
}
