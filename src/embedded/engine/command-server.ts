import { setTimeout as sleep } from "node:timers/promises";
import { EstuiError, toPlainError } from "../../model/errors.ts";
import { NOT_DURABLE } from "../store/database.ts";
import { COMMAND_STAGE, COMMAND_TIMEOUT_MS, UNKNOWN_OUTCOME_ERROR } from "./command-rows.ts";
import type { EngineCommand } from "./commands.ts";
import type { EngineContext } from "./engine-context.ts";
import { FenceError } from "./fence.ts";

const TASK = "answer the commands of other processes";
const RETRY_DELAY_MS = 200;
const HEARTBEAT_INTERVAL_MS = COMMAND_TIMEOUT_MS / 5;
const EXPIRED_ROW_RETENTION_MS = 60 * 60_000;

/** Executes a command, and calls `onCommit` inside the transaction that makes its change. */
export type ExecuteCommand = (command: EngineCommand, onCommit: () => void) => Promise<void>;

/**
 * Cleans up after a lock holder that died, or an attempt that failed. Committed commands get their response,
 * uncommitted ones are queued again, and rows that expired long ago are deleted.
 */
async function recoverCommands({ db, fence }: EngineContext): Promise<void> {
  if (db.snapshot(() => db.value("SELECT 1 FROM commands")) === undefined) return;
  await fence.write(() => {
    const setResponseSql = "UPDATE commands SET answer = ? WHERE taken = ? AND answer IS NULL";
    db.run(setResponseSql, JSON.stringify(null), COMMAND_STAGE.committed);
    db.run(setResponseSql, JSON.stringify(UNKNOWN_OUTCOME_ERROR), COMMAND_STAGE.takenUnfenced);
    db.run("UPDATE commands SET taken = ? WHERE answer IS NULL", COMMAND_STAGE.waiting);
    db.run("DELETE FROM commands WHERE expires < ?", Date.now() - EXPIRED_ROW_RETENTION_MS);
  }, NOT_DURABLE);
}

async function takeNextCommand({ db, fence }: EngineContext): Promise<{ id: number; command: string } | undefined> {
  const findNextId = (): number | undefined =>
    db.value<number>("SELECT id FROM commands WHERE NOT taken AND expires > ? ORDER BY id", Date.now());
  if (db.snapshot(findNextId) === undefined) return undefined;
  const sql = "UPDATE commands SET taken = ?, expires = ? WHERE id = ? RETURNING id, command";
  return fence.write(
    () => db.row(sql, COMMAND_STAGE.taken, Date.now() + COMMAND_TIMEOUT_MS, findNextId() ?? 0),
    NOT_DURABLE,
  );
}

async function executeStoredCommand(
  { db }: EngineContext,
  execute: ExecuteCommand,
  id: number,
  commandJson: string,
): Promise<void> {
  const { verb, args } = JSON.parse(commandJson);
  // JSON has no undefined, so an argument that was left out arrives as null.
  await execute({ verb, args: args.map((arg: unknown) => arg ?? undefined) }, () => {
    const { changes } = db.run("UPDATE commands SET taken = ? WHERE id = ?", COMMAND_STAGE.committed, id);
    if (changes === 0) throw new EstuiError("unavailable", "The command was withdrawn.");
  });
}

async function serveNextCommand(context: EngineContext, execute: ExecuteCommand): Promise<void> {
  const { db, fence, failures } = context;
  const taken = await takeNextCommand(context);
  if (!taken) return;
  const updateColumn = (column: "expires" | "answer", value: number | string): Promise<unknown> =>
    fence.write(() => db.run(`UPDATE commands SET ${column} = ? WHERE id = ?`, value, taken.id), NOT_DURABLE);
  // A command can legitimately take long, so its expiry is extended to show the sender that this process is alive.
  const extendExpiry = (): Promise<unknown> => updateColumn("expires", Date.now() + COMMAND_TIMEOUT_MS);
  const heartbeat = setInterval(() => failures.attempt(TASK, extendExpiry), HEARTBEAT_INTERVAL_MS);
  const failure = await executeStoredCommand(context, execute, taken.id, taken.command)
    .then(
      () => null,
      (error) => (error instanceof FenceError ? Promise.reject(error) : toPlainError(error)),
    )
    .finally(() => clearInterval(heartbeat));
  await updateColumn("answer", JSON.stringify(failure));
}

/** Executes the commands that other processes send through the database, until the signal is aborted. */
export async function serveCommands(
  context: EngineContext,
  execute: ExecuteCommand,
  signal: AbortSignal,
): Promise<void> {
  const { db, failures } = context;
  for (let isRecovered = false; !signal.aborted; ) {
    const { version } = db.changes;
    isRecovered = await failures.attempt(TASK, async () => {
      if (!isRecovered) await recoverCommands(context);
      await serveNextCommand(context, execute);
    });
    await (isRecovered
      ? db.changes.after(version, signal)
      : sleep(RETRY_DELAY_MS, undefined, { signal }).catch(() => {}));
  }
}
