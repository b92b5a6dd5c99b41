import { setImmediate } from "node:timers/promises";
import { messageOf } from "../../model/errors.ts";
import { Database } from "../store/database.ts";
import { explained, isDamage } from "../store/sqlite-errors.ts";
import { checkpointDamage } from "./check-checkpoints.ts";
import { fileDamage } from "./check-file.ts";
import { indexDamage } from "./check-indexes.ts";
import { revisionDamage } from "./check-revisions.ts";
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

/** One cause can have millions of effects, and the first few tell as much. */
const MOST_PROBLEMS = 20;

function examine(db: Database, part: PartReport["part"]): PartReport {
  const problems: string[] = [];
  try {
    for (const problem of PARTS[part](db)) if (problems.push(problem) > MOST_PROBLEMS) break;
  } catch (error) {
    if (!isDamage(error)) throw explained(error, db.path);
    problems.push(`SQLite cannot read on: ${messageOf(error)}.`);
  }
  const status = problems.length > 0 ? "damaged" : "sound";
  return { part, status, problems: problems.slice(0, MOST_PROBLEMS), more: problems.length > MOST_PROBLEMS };
}

/** Verifies one moment of a store, a row at a time, and changes nothing. */
export async function* checkStore(path: string): AsyncGenerator<PartReport> {
  const db = new Database(await openMoment(path), path);
  try {
    const file = examine(db, "file");
    yield file;
    for (const part of ["revisions", "indexes", "checkpoints"] as const) {
      // Lets a signal in.
      await setImmediate();
      yield file.status === "sound" ? examine(db, part) : { part, status: "skipped", problems: [], more: false };
    }
  } finally {
    await db.close();
  }
}
