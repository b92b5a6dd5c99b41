import { setImmediate } from "node:timers/promises";
import { messageOf } from "../../model/errors.ts";
import { Database } from "../store/database.ts";
import { isCorruptionError, translateSqliteError } from "../store/sqlite-errors.ts";
import { assertStoreUnchanged } from "../store/unlocked-reading.ts";
import { checkCheckpoints } from "./check-checkpoints.ts";
import { checkFile } from "./check-file.ts";
import { checkIndexes } from "./check-indexes.ts";
import { checkRevisions } from "./check-revisions.ts";
import { ROW_READ } from "./corruption-scan.ts";
import { openStoreSnapshot } from "./store-snapshot.ts";

const CHECKS_BY_PART = {
  file: checkFile,
  revisions: checkRevisions,
  indexes: checkIndexes,
  checkpoints: checkCheckpoints,
};

export interface PartReport {
  part: keyof typeof CHECKS_BY_PART;
  /** `skipped` when the check of the file failed, so that its rows cannot be trusted. */
  status: "sound" | "damaged" | "skipped";
  problems: string[];
  /** Whether there are problems beyond those listed. */
  more: boolean;
}

export interface StoreCheckOptions {
  signal?: AbortSignal;
  /** Called when each part begins, and then periodically with the number of rows read. */
  onProgress?(part: PartReport["part"], rows: number): void;
}

/** One corruption can cause millions of problems, and the first few are as informative as all of them. */
const MAX_PROBLEMS = 20;
const ROW_BATCH_SIZE = 5_000;

async function checkPart(
  db: Database,
  part: PartReport["part"],
  { signal, onProgress }: StoreCheckOptions,
): Promise<PartReport> {
  const problems: string[] = [];
  let rows = 0;
  const reportAndYield = async (): Promise<void> => {
    onProgress?.(part, rows);
    await setImmediate();
    signal?.throwIfAborted();
  };
  try {
    await reportAndYield();
    for (const item of await CHECKS_BY_PART[part](db, signal)) {
      if (item === ROW_READ) {
        if (++rows % ROW_BATCH_SIZE === 0) await reportAndYield();
      } else if (problems.push(item) > MAX_PROBLEMS) break;
    }
  } catch (error) {
    if (!isCorruptionError(error)) throw translateSqliteError(error, db.path);
    problems.push(`SQLite cannot read any further: ${messageOf(error)}.`);
  }
  assertStoreUnchanged(db.connection);
  const status = problems.length > 0 ? "damaged" : "sound";
  return { part, status, problems: problems.slice(0, MAX_PROBLEMS), more: problems.length > MAX_PROBLEMS };
}

/** Checks a consistent snapshot of a store, a row at a time, and yields a report for each part. It changes nothing. */
export async function* checkStore(path: string, options: StoreCheckOptions = {}): AsyncGenerator<PartReport> {
  const snapshot = await openStoreSnapshot(path);
  const db = new Database(snapshot.connection, path);
  try {
    const file = await checkPart(db, "file", options);
    yield file;
    for (const part of ["revisions", "indexes", "checkpoints"] as const) {
      yield file.status === "sound"
        ? checkPart(db, part, options)
        : { part, status: "skipped", problems: [], more: false };
    }
  } finally {
    snapshot.close();
  }
}
