import { copyFileSync } from "node:fs";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { checkStore, type PartReport } from "../../src/embedded/maintenance/check.ts";
import { temporaryFolder } from "./store.ts";

/** Copies the fixture store of format 1, runs `sql` on the copy, and returns its path. */
export function oldStore(sql = "", folder: string = temporaryFolder()): string {
  const path = join(folder, "store.db");
  copyFileSync("fixtures/stores/format-1.sqlite", path);
  new Sqlite(path).exec(sql).close();
  return path;
}

/** Checks a store, and returns the reports of the parts that are not sound. */
export async function damageIn(path: string): Promise<PartReport[]> {
  const reports: PartReport[] = [];
  for await (const report of checkStore(path)) if (report.status !== "sound") reports.push(report);
  return reports;
}
