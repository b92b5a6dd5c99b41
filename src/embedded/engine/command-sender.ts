import { setTimeout as sleep } from "node:timers/promises";
import { EstuiError, fromPlainError, messageOf, type PlainError } from "../../model/errors.ts";
import { displayPath } from "../../model/store-path.ts";
import { type Database, NOT_DURABLE } from "../store/database.ts";
import { COMMAND_STAGE, COMMAND_TIMEOUT_MS, UNKNOWN_OUTCOME_ERROR } from "./command-rows.ts";
import type { EngineCommand } from "./commands.ts";

const POLL_INTERVAL_MS = 10;

interface CommandRow {
  stage: number;
  expires: number;
  answer: string | null;
}

/**
 * Waits until the command has a response, has expired, or this process has acquired the lock. Then deletes the
 * command's row and returns its last contents.
 */
async function waitForResponse(
  db: Database,
  id: number | bigint,
  tryAcquireLock: () => boolean,
): Promise<CommandRow & { hasLock: boolean }> {
  // The lock holder deletes a row an hour after it expires, and a suspended sender can wake up later than that. The
  // outcome is then unknown.
  const deletedRow = { stage: COMMAND_STAGE.takenUnfenced, expires: 0, answer: null };
  const readRow = (): CommandRow =>
    db.row<CommandRow>("SELECT taken AS stage, expires, answer FROM commands WHERE id = ?", id) ?? deletedRow;
  for (;;) {
    await sleep(POLL_INTERVAL_MS);
    const hasLock = tryAcquireLock();
    const isFinished = ({ answer, expires }: CommandRow): boolean => answer !== null || hasLock || Date.now() > expires;
    if (!isFinished(db.snapshot(readRow))) continue;
    // Read the row again under the write lock, so that the command cannot be both withdrawn and committed.
    const row = await db.write(() => {
      const latest = readRow();
      if (isFinished(latest)) db.run("DELETE FROM commands WHERE id = ?", id);
      return latest;
    }, NOT_DURABLE);
    if (isFinished(row)) return { ...row, hasLock };
  }
}

/**
 * Sends a command through the database to the lock holder, and rethrows the error if it failed there. Returns true if
 * the command took effect. Returns false if the lock holder ended first and `tryAcquireLock` succeeded, in which case
 * the caller must execute the command itself.
 */
export async function sendCommand(
  db: Database,
  command: EngineCommand,
  tryAcquireLock: () => boolean,
): Promise<boolean> {
  const sql = "INSERT INTO commands (expires, command) VALUES (?, ?)";
  const insert = () => db.run(sql, Date.now() + COMMAND_TIMEOUT_MS, JSON.stringify(command)).lastInsertRowid;
  const id = await db.write(insert, NOT_DURABLE);
  const { stage, answer, hasLock } = await waitForResponse(db, id, tryAcquireLock).catch((error) => {
    throw new EstuiError("unavailable", `${messageOf(error)} The command had been sent, and may take effect.`);
  });
  if (answer !== null) {
    const failure: PlainError | null = JSON.parse(answer);
    if (failure) throw fromPlainError(failure);
    return true;
  }
  if (stage === COMMAND_STAGE.committed) return true;
  if (stage === COMMAND_STAGE.takenUnfenced) throw fromPlainError(UNKNOWN_OUTCOME_ERROR);
  if (hasLock) return false;
  throw new EstuiError(
    "unavailable",
    `The process that runs the projections of ${displayPath(db.path)} does not answer, so nothing was changed. Resume it or end it.`,
  );
}
