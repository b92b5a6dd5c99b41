import { setImmediate } from "node:timers/promises";
import { messageOf } from "../../model/errors.ts";
import { Database } from "../store/database.ts";
import { explained, isDamage } from "../store/sqlite-errors.ts";
import { requireUnchanged } from "../store/unlocked-reading.ts";
import { checkpointDamage } from "./check-checkpoints.ts";
import { fileDamage } from "./check-file.ts";
import { indexDamage } from "./check-indexes.ts";
import { revisionDamage } from "./check-revisions.ts";
import { ROW } from "./damage.ts";
import { openMoment } from "./moment.ts";

const PARTS = { file: fileDamage, revisions: revisionDamage, indexes: indexDamage, checkpoints: checkpointDamage };

export interface PartReport {
  part: keyof typeof PARTS;
  /** `skipped` when the file is too damaged for its rows to mean anything. */
  status: "sound" | "damaged" | "skipped";
  problems: string[];
  /** Whether there are problems beyond those listed. */
  more: boolean;
}

export interface CheckOptions {
  signal?: AbortSignal;
  /** Called as each part begins, and then now and again. */
  onProgress?(part: PartReport["part"], rows: number): void;
}

/** One cause can have millions of effects, and the first few tell as much. */
const MOST_PROBLEMS = 20;
const ROWS_A_TURN = 5_000;

async function examine(
  db: Database,
  part: PartReport["part"],
  { signal, onProgress }: CheckOptions,
): Promise<PartReport> {
  const problems: string[] = [];
  let rows = 0;
  const giveWay = async (): Promise<void> => {
    onProgress?.(part, rows);
    await setImmediate();
    signal?.throwIfAborted();
  };
  try {
    await giveWay();
    for (const found of await PARTS[part](db, signal)) {
      if (found === ROW) {
        if (++rows % ROWS_A_TURN === 0) await giveWay();
      } else if (problems.push(found) > MOST_PROBLEMS) break;
    }
  } catch (error) {
    if (!isDamage(error)) throw explained(error, db.path);
    problems.push(`SQLite cannot read on: ${messageOf(error)}.`);
  }
  requireUnchanged(db.connection);
  const status = problems.length > 0 ? "damaged" : "sound";
  return { part, status, problems: problems.slice(0, MOST_PROBLEMS), more: problems.length > MOST_PROBLEMS };
}

/** Verifies one moment of a store, a row at a time, and changes nothing. */
export async function* checkStore(path: string, options: CheckOptions = {}): AsyncGenerator<PartReport> {
  const moment = await openMoment(path);
  const db = new Database(moment.connection, path);
  try {
    const file = await examine(db, "file", options);
    yield file;
    for (const part of ["revisions", "indexes", "checkpoints"] as const) {
      yield file.status === "sound"
        ? examine(db, part, options)
        : { part, status: "skipped", problems: [], more: false };
    }
  } finally {
    moment.close();
  }
}
