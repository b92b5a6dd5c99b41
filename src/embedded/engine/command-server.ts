import { setTimeout as sleep } from "node:timers/promises";
import { EstuiError, toPlainError } from "../../model/errors.ts";
import { COMMAND_TIMEOUT_MS, NOT_DURABLE, STAGE, UNKNOWN_OUTCOME } from "./command-rows.ts";
import type { Command } from "./commands.ts";
import { FenceError } from "./fence.ts";
import type { EngineContext } from "./projection-runner.ts";

const TASK = "answer the commands of other processes";
const RETRY_MS = 200;
const HEARTBEAT_MS = COMMAND_TIMEOUT_MS / 5;
const KEPT_MS = 60 * 60_000;

/** Carries out a command, and calls `onCommit` within the commit that makes its change. */
type Execute = (command: Command, onCommit: () => void) => Promise<void>;

/** Settles the commands that were taken and never answered, by a process that has died or by a failed attempt. */
async function recover({ db, fence }: EngineContext): Promise<void> {
  if (db.snapshot(() => db.value("SELECT 1 FROM commands")) === undefined) return;
  await fence.write(() => {
    const answer = "UPDATE commands SET answer = ? WHERE taken = ? AND answer IS NULL";
    db.run(answer, JSON.stringify(null), STAGE.committed);
    db.run(answer, JSON.stringify(UNKNOWN_OUTCOME), STAGE.takenUnfenced);
    db.run("UPDATE commands SET taken = ? WHERE answer IS NULL", STAGE.waiting);
    db.run("DELETE FROM commands WHERE expires < ?", Date.now() - KEPT_MS);
  }, NOT_DURABLE);
}

async function takeNext({ db, fence }: EngineContext): Promise<{ id: number; command: string } | undefined> {
  const next = (): number | undefined =>
    db.value<number>("SELECT id FROM commands WHERE NOT taken AND expires > ? ORDER BY id", Date.now());
  if (db.snapshot(next) === undefined) return undefined;
  const sql = "UPDATE commands SET taken = ?, expires = ? WHERE id = ? RETURNING id, command";
  return fence.write(() => db.row(sql, STAGE.taken, Date.now() + COMMAND_TIMEOUT_MS, next() ?? 0), NOT_DURABLE);
}

async function carryOut({ db }: EngineContext, execute: Execute, id: number, text: string): Promise<void> {
  const { verb, args } = JSON.parse(text);
  // JSON has no undefined, so an argument that was left out arrives as null.
  await execute({ verb, args: args.map((arg: unknown) => arg ?? undefined) }, () => {
    const { changes } = db.run("UPDATE commands SET taken = ? WHERE id = ?", STAGE.committed, id);
    if (changes === 0) throw new EstuiError("unavailable", "The command was withdrawn.");
  });
}

async function answerNext(workshop: EngineContext, execute: Execute): Promise<void> {
  const { db, fence, failures } = workshop;
  const taken = await takeNext(workshop);
  if (!taken) return;
  const set = (column: "expires" | "answer", value: number | string): Promise<unknown> =>
    fence.write(() => db.run(`UPDATE commands SET ${column} = ? WHERE id = ?`, value, taken.id), NOT_DURABLE);
  // A command may rightly take long, so its sender is told that this process is still at work.
  const extend = (): Promise<unknown> => set("expires", Date.now() + COMMAND_TIMEOUT_MS);
  const heartbeat = setInterval(() => failures.attempt(TASK, extend), HEARTBEAT_MS);
  const failure = await carryOut(workshop, execute, taken.id, taken.command)
    .then(
      () => null,
      (error) => (error instanceof FenceError ? Promise.reject(error) : toPlainError(error)),
    )
    .finally(() => clearInterval(heartbeat));
  await set("answer", JSON.stringify(failure));
}

/** Answers the commands that other processes send through the database, until the signal is aborted. */
export async function serveCommands(workshop: EngineContext, execute: Execute, signal: AbortSignal): Promise<void> {
  const { db, failures } = workshop;
  for (let isRecovered = false; !signal.aborted; ) {
    const { version } = db.changes;
    isRecovered = await failures.attempt(TASK, async () => {
      if (!isRecovered) await recover(workshop);
      await answerNext(workshop, execute);
    });
    await (isRecovered ? db.changes.after(version, signal) : sleep(RETRY_MS, undefined, { signal }).catch(() => {}));
  }
}
