// Prints each figure beside its target. Floors are measured in the same run, so that ratios can be compared.
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { largeValueFigures } from "./console-large.ts";
import { tailingMemory } from "./console-memory.ts";
import { commandStarts, firstFrame, idle, keysUnderLoad } from "./console-pace.ts";
import { crowdFigures } from "./crowd.ts";
import { stepping } from "./debugger.ts";
import { againstFloors } from "./floors.ts";
import { growthFigures } from "./growth.ts";
import { streamListFigures } from "./stream-lists.ts";
import { importWorkload } from "./workload.ts";

const options = { events: { type: "string", default: "1000000" }, minutes: { type: "string", default: "10" } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const events = Number(values.events);
const folder = mkdtempSync(join(tmpdir(), "estui-bench-"));
const path = join(folder, "store.db");

async function store() {
  if (!existsSync(path)) await importWorkload(path, events);
  return path;
}

/** In the order in which they run. The first makes the store that the next three use. */
const PARTS = {
  floors: () => againstFloors(folder, path, events),
  debugger: async () => stepping(folder, await store()),
  start: () => commandStarts(join(folder, "start.db")),
  async console() {
    await firstFrame("First frame with data", await store());
    await idle("Idle", path);
    await keysUnderLoad();
    await largeValueFigures(join(folder, "values.db"));
  },
  crowd: async () => crowdFigures(await store()),
  growth: () => growthFigures(folder, events),
  lists: () => streamListFigures(folder, events),
  tailing: () => tailingMemory(Number(values.minutes)),
};
const wanted = positionals.length > 0 ? positionals : ["floors", "debugger", "start", "console", "crowd"];

try {
  const unknown = wanted.find((name) => !Object.hasOwn(PARTS, name));
  if (unknown) throw new Error(`There is no part "${unknown}". There are ${Object.keys(PARTS).join(", ")}.`);
  for (const [name, measure] of Object.entries(PARTS)) if (wanted.includes(name)) await measure();
} finally {
  rmSync(folder, { recursive: true });
}
