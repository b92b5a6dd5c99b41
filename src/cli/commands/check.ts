import type { Command } from "commander";
import type { PartReport } from "../../embedded/maintenance/check.ts";
import { EstuiError } from "../../model/errors.ts";
import { countOf } from "../../model/text/quantities.ts";
import { visibleText } from "../../model/text/text.ts";
import { requireStoreFile } from "../files/store-file.ts";
import { type Flags, flagsOf } from "../flags/flags.ts";
import { formatExamples } from "../help.ts";
import { awaitOnExit, exitSignal } from "../lifetime.ts";
import { type Colour, paint } from "../output/colour.ts";
import { printLines } from "../output/print.ts";
import { showProgressUnlessPiped } from "../output/progress.ts";

const COLOURS: Record<PartReport["status"], Colour> = { sound: "green", damaged: "red", skipped: "dim" };

function formatPartReport({ part, status, problems, more }: PartReport): string[] {
  const details = [...problems, ...(more ? ["There is more."] : [])];
  return [`${part.padEnd(12)} ${paint(COLOURS[status], status)}`, ...details.map((text) => `  ${visibleText(text)}`)];
}

function remedyFor(corruptParts: string[]): string {
  return corruptParts.join() === "indexes"
    ? "Rebuild the index with estui projection reset, or restore a backup."
    : "Restore a backup, or save what can be read with estui export.";
}

async function runCheck(flags: Flags): Promise<void> {
  const store = requireStoreFile(flags, "check", "Name a file with --db.");
  const { checkStore } = await import("../../embedded/maintenance/check.ts");
  const onProgress = (part: string, rows: number): void =>
    showProgressUnlessPiped(`Checking the ${part}${rows === 0 ? "" : `: ${countOf(rows, "row")}`}`);
  const corruptParts: string[] = [];
  for await (const report of checkStore(store, { signal: exitSignal, onProgress })) {
    if (report.status === "damaged") corruptParts.push(report.part);
    await printLines(flags.json ? [JSON.stringify(report)] : formatPartReport(report));
  }
  if (corruptParts.length === 0) return;
  throw new EstuiError("unavailable", `${store} is damaged: ${corruptParts.join(", ")}. ${remedyFor(corruptParts)}`);
}

export function addCheckCommand(program: Command): void {
  program
    .command("check")
    .description("verify the store's file, revisions, indexes and checkpoints")
    .addHelpText("after", formatExamples("check", "check --db monday.db --json"))
    .action((_options: unknown, command: Command) => {
      const checking = runCheck(flagsOf(command));
      awaitOnExit(checking);
      return checking;
    });
}
