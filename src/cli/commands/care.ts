import { createReadStream } from "node:fs";
import { join } from "node:path";
import type { Command } from "commander";
import type { Backup } from "../../embedded/care/backup.ts";
import type { PartReport } from "../../embedded/care/check.ts";
import { EstuiError } from "../../model/errors.ts";
import { countOf, formatBytes } from "../../model/quantities.ts";
import { visibleText } from "../../model/text.ts";
import { confirmLocally } from "../confirm.ts";
import { type Flags, flagsOf } from "../flags.ts";
import { examples } from "../help.ts";
import { ending, onExit } from "../lifetime.ts";
import { type Colour, paint } from "../output/colour.ts";
import { printLines, printOutcome } from "../output/print.ts";
import { clearProgress, showProgress, showProgressBesideOutput } from "../output/progress.ts";
import { scratchFolder } from "../scratch-folder.ts";
import { notEmpty } from "../value-parsers.ts";

const COLOURS: Record<PartReport["status"], Colour> = { sound: "green", damaged: "red", skipped: "dim" };

function storeFileOf(flags: Flags, command: string, instead: string): string {
  const { db, connection } = flags.target();
  if (!connection) return db;
  throw new EstuiError("unsupported", `estui ${command} works on a store file, not on a server. ${instead}`);
}

/** For work that heeds `ending`, and has something to clear away when it does. */
function awaitOnExit(work: Promise<unknown>): void {
  onExit(async () => void (await Promise.allSettled([work])));
}

async function backUpTo(flags: Flags, store: string, file: string): Promise<Backup> {
  const { backUp } = await import("../../embedded/care/backup.ts");
  return backUp(store, file, {
    confirmOverwrite: () => confirmLocally(flags, `${file} exists, and will be replaced.`),
    signal: ending,
    onProgress: (fraction) => showProgress("Backing up", fraction),
    onStart: awaitOnExit,
  });
}

async function backUpToOutput(flags: Flags, store: string): Promise<void> {
  if (process.stdout.isTTY) throw new EstuiError("invalid", "A backup is not text. Pipe it, or name a file.");
  const file = join(scratchFolder(), "store.db");
  await backUpTo(flags, store, file);
  clearProgress();
  for await (const chunk of createReadStream(file)) await new Promise((taken) => process.stdout.write(chunk, taken));
}

export function addBackup(program: Command): void {
  program
    .command("backup")
    .argument("<file>", "the file to write, or - for standard output", notEmpty)
    .description("copy the store to one file, even while it is in use")
    .addHelpText("after", examples("backup monday.db", "backup latest.db --yes", "backup - | gzip > shop.db.gz"))
    .action(async (file: string, _: object, command: Command) => {
      const flags = flagsOf(command);
      const store = storeFileOf(flags, "backup", "To save its events and projections, use estui copy --to FILE.");
      if (file === "-") return backUpToOutput(flags, store);
      const { events, bytes } = await backUpTo(flags, store, file);
      const sentence = `Backed up ${countOf(events, "event")} to ${file} (${formatBytes(bytes)}).`;
      await printOutcome(flags, sentence, { file, events, bytes });
    });
}

function linesOf({ part, status, problems, more }: PartReport): string[] {
  const details = [...problems, ...(more ? ["There is more."] : [])];
  return [`${part.padEnd(12)} ${paint(COLOURS[status], status)}`, ...details.map((text) => `  ${visibleText(text)}`)];
}

function remedyFor(damaged: string[]): string {
  return damaged.join() === "indexes"
    ? "Rebuild the index with estui projection reset, or restore a backup."
    : "Restore a backup, or save what can be read with estui export.";
}

async function runCheck(flags: Flags): Promise<void> {
  const store = storeFileOf(flags, "check", "Name a file with --db.");
  const { checkStore } = await import("../../embedded/care/check.ts");
  const onProgress = (part: string, rows: number): void =>
    showProgressBesideOutput(`Checking the ${part}${rows === 0 ? "" : `: ${countOf(rows, "row")}`}`);
  const damaged: string[] = [];
  for await (const report of checkStore(store, { signal: ending, onProgress })) {
    if (report.status === "damaged") damaged.push(report.part);
    await printLines(flags.json ? [JSON.stringify(report)] : linesOf(report));
  }
  if (damaged.length === 0) return;
  throw new EstuiError("unavailable", `${store} is damaged: ${damaged.join(", ")}. ${remedyFor(damaged)}`);
}

export function addCheck(program: Command): void {
  program
    .command("check")
    .description("verify the store's file, revisions, indexes and checkpoints")
    .addHelpText("after", examples("check", "check --db monday.db --json"))
    .action((_options: unknown, command: Command) => {
      const checking = runCheck(flagsOf(command));
      awaitOnExit(checking);
      return checking;
    });
}
