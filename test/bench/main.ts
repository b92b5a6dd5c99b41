// Prints each figure beside its target. Floors are measured in the same run, so the ratios hold on any machine.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { consoleFigures } from "./console.ts";
import { stepping } from "./debugger.ts";
import { againstFloors } from "./floors.ts";

const { values } = parseArgs({ options: { events: { type: "string", default: "1000000" } } });
const folder = mkdtempSync(join(tmpdir(), "estui-bench-"));
const path = join(folder, "store.db");
try {
  const queryMs = await againstFloors(folder, path, Number(values.events));
  await stepping(folder, path, queryMs);
  await consoleFigures(path);
} finally {
  rmSync(folder, { recursive: true });
}
