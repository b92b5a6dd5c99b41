import { copyFileSync } from "node:fs";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { checkStore, type PartReport } from "../../src/embedded/maintenance/check.ts";
import { temporaryFolder } from "./store.ts";

/** A copy of the store of format 1, after `sql` has been run on it. */
export function oldStore(sql = "", folder: string = temporaryFolder()): string {
  const path = join(folder, "store.db");
  copyFileSync("fixtures/stores/format-1.sqlite", path);
  new Sqlite(path).exec(sql).close();
  return path;
}

/** The parts of a store that are not sound. */
export async function damageIn(path: string): Promise<PartReport[]> {
  const reports: PartReport[] = [];
  for await (const report of checkStore(path)) if (report.status !== "sound") reports.push(report);
  return reports;
}
