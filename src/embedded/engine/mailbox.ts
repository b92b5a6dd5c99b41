import { setTimeout as sleep } from "node:timers/promises";
import { EstuiError, fromPlainError, type PlainError, toPlainError } from "../../model/errors.ts";
import { displayPath } from "../../model/store-path.ts";
import type { Database } from "../store/database.ts";
import type { Command } from "./commands.ts";

const PATIENCE_MS = 10_000;
const POLL_MS = 10;
const KEPT_MS = 60 * 60_000;
const NOT_DURABLE = { durable: false };

interface Letter {
  taken: number;
  answer: string | null;
}

/** Carries commands through the database to the process that runs projections, and its answers back. */
export class Mailbox {
  constructor(private readonly db: Database) {}

  /** False when `isUnattended` came true with no answer, and the command is the caller's to carry out. */
  async send(command: Command, isUnattended: () => boolean): Promise<boolean> {
    const { db } = this;
    const expires = Date.now() + PATIENCE_MS;
    const sql = "INSERT INTO commands (expires, command) VALUES (?, ?)";
    const id = await db.write(() => db.run(sql, expires, JSON.stringify(command)).lastInsertRowid, NOT_DURABLE);
    const look = (): Letter =>
      db.row<Letter>("SELECT taken, answer FROM commands WHERE id = ?", id) ?? { taken: 0, answer: null };
    for (;;) {
      await sleep(POLL_MS);
      const isOrphan = isUnattended();
      const isOver = ({ taken, answer }: Letter): boolean =>
        answer !== null || (!taken && (isOrphan || Date.now() > expires));
      if (isOrphan) await this.reopen();
      if (!isOver(db.snapshot(look))) continue;
      // Looked at again under the write lock, so that it cannot be both withdrawn and taken.
      const letter = await db.write(() => {
        const latest = look();
        if (isOver(latest)) db.run("DELETE FROM commands WHERE id = ?", id);
        return latest;
      }, NOT_DURABLE);
      if (!isOver(letter)) continue;
      if (letter.answer === null && isOrphan) return false;
      if (letter.answer === null) {
        throw new EstuiError(
          "unavailable",
          `The process that runs the projections of ${displayPath(db.path)} does not answer. Resume it or end it.`,
        );
      }
      const failure: PlainError | null = JSON.parse(letter.answer);
      if (failure) throw fromPlainError(failure);
      return true;
    }
  }

  /** Answers commands until the signal is aborted. */
  async serve(execute: (command: Command) => Promise<void>, signal: AbortSignal): Promise<void> {
    const { db } = this;
    await this.reopen().catch(() => {});
    while (!signal.aborted) {
      const { version } = db.changes;
      // A store that fails now fails the sender too, who reports it.
      await this.answerNext(execute).catch(() => sleep(POLL_MS));
      await db.changes.after(version, signal);
    }
  }

  /** Puts back what an engine had taken when it died. */
  private async reopen(): Promise<void> {
    const { db } = this;
    if (db.snapshot(() => db.value("SELECT 1 FROM commands")) === undefined) return;
    await db.write(() => {
      db.run("UPDATE commands SET taken = 0 WHERE answer IS NULL");
      db.run("DELETE FROM commands WHERE expires < ?", Date.now() - KEPT_MS);
    }, NOT_DURABLE);
  }

  private async answerNext(execute: (command: Command) => Promise<void>): Promise<void> {
    const { db } = this;
    const next = (): number | undefined =>
      db.value<number>("SELECT id FROM commands WHERE NOT taken AND expires > ? ORDER BY id", Date.now());
    if (db.snapshot(next) === undefined) return;
    const letter = await db.write(
      () =>
        db.row<{ id: number; command: string }>(
          "UPDATE commands SET taken = 1 WHERE id = ? RETURNING id, command",
          next() ?? 0,
        ),
      NOT_DURABLE,
    );
    if (!letter) return;
    const { verb, args } = JSON.parse(letter.command);
    // JSON has no undefined, so an argument that was left out arrives as null.
    const command = { verb, args: args.map((arg: unknown) => arg ?? undefined) };
    const failure = await execute(command).then(() => null, toPlainError);
    await db.write(
      () => db.run("UPDATE commands SET answer = ? WHERE id = ?", JSON.stringify(failure), letter.id),
      NOT_DURABLE,
    );
  }
}
