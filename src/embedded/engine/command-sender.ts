import { setTimeout as sleep } from "node:timers/promises";
import { EstuiError, fromPlainError, messageOf, type PlainError } from "../../model/errors.ts";
import { displayPath } from "../../model/store-path.ts";
import type { Database } from "../store/database.ts";
import { COMMAND_TIMEOUT_MS, NOT_DURABLE, STAGE, UNKNOWN_OUTCOME } from "./command-rows.ts";
import type { Command } from "./commands.ts";

const POLL_MS = 10;

interface CommandRow {
  stage: number;
  expires: number;
  answer: string | null;
}

/** Waits until the command is answered, has expired or has nobody to answer it, and then removes its row. */
async function collect(
  db: Database,
  id: number | bigint,
  takeLock: () => boolean,
): Promise<CommandRow & { hasLock: boolean }> {
  // The engine removes a row an hour after it has expired, which a suspended sender can outlast.
  const removed = { stage: STAGE.takenUnfenced, expires: 0, answer: null };
  const look = (): CommandRow =>
    db.row<CommandRow>("SELECT taken AS stage, expires, answer FROM commands WHERE id = ?", id) ?? removed;
  for (;;) {
    await sleep(POLL_MS);
    const hasLock = takeLock();
    const isOver = ({ answer, expires }: CommandRow): boolean => answer !== null || hasLock || Date.now() > expires;
    if (!isOver(db.snapshot(look))) continue;
    // Looked at again under the write lock, so that it cannot be both withdrawn and committed.
    const row = await db.write(() => {
      const latest = look();
      if (isOver(latest)) db.run("DELETE FROM commands WHERE id = ?", id);
      return latest;
    }, NOT_DURABLE);
    if (isOver(row)) return { ...row, hasLock };
  }
}

/**
 * Passes a command through the database to the process that runs projections, and throws what that process threw.
 * It gives false when that process ended before the command took effect and `takeLock` succeeded: the command is then
 * the caller's to carry out.
 */
export async function sendCommand(db: Database, command: Command, takeLock: () => boolean): Promise<boolean> {
  const sql = "INSERT INTO commands (expires, command) VALUES (?, ?)";
  const insert = () => db.run(sql, Date.now() + COMMAND_TIMEOUT_MS, JSON.stringify(command)).lastInsertRowid;
  const id = await db.write(insert, NOT_DURABLE);
  const { stage, answer, hasLock } = await collect(db, id, takeLock).catch((error) => {
    throw new EstuiError("unavailable", `${messageOf(error)} The command had been sent, and may take effect.`);
  });
  if (answer !== null) {
    const failure: PlainError | null = JSON.parse(answer);
    if (failure) throw fromPlainError(failure);
    return true;
  }
  if (stage === STAGE.committed) return true;
  if (stage === STAGE.takenUnfenced) throw fromPlainError(UNKNOWN_OUTCOME);
  if (hasLock) return false;
  throw new EstuiError(
    "unavailable",
    `The process that runs the projections of ${displayPath(db.path)} does not answer, so nothing was changed. Resume it or end it.`,
  );
}
