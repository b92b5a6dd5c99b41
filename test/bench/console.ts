import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { growthFigures, manyProjections, manyStreams, rosterFigures } from "./console-growth.ts";
import { largeValueFigures } from "./console-large.ts";
import { firstFrame, idle, keysUnderLoad } from "./console-pace.ts";

/** `path` is a store of the workload's streams. */
export async function consoleFigures(path: string): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), "estui-bench-"));
  const [wide, crowded] = [join(folder, "wide.db"), join(folder, "crowded.db")];
  try {
    await firstFrame("First frame with data", path);
    await idle("Idle", path);
    await keysUnderLoad();
    await largeValueFigures(join(folder, "large.db"));
    await manyProjections(crowded);
    await rosterFigures(crowded);
    await manyStreams(wide);
    await growthFigures(path, wide);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
