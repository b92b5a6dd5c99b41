import { createReadStream } from "node:fs";
import { join } from "node:path";
import type { Command } from "commander";
import type { Backup } from "../../embedded/maintenance/backup.ts";
import { EstuiError } from "../../model/errors.ts";
import { isMeantAsServer, notAFileError } from "../../model/store-path.ts";
import { countOf, formatBytes } from "../../model/text/quantities.ts";
import { createScratchFolder } from "../files/scratch-folder.ts";
import { requireStoreFile } from "../files/store-file.ts";
import { type Flags, flagsOf } from "../flags/flags.ts";
import { parseNonEmpty } from "../flags/value-parsers.ts";
import { formatExamples } from "../help.ts";
import { awaitOnExit, exitSignal } from "../lifetime.ts";
import { printOutcome } from "../output/print.ts";
import { clearProgress, showProgress } from "../output/progress.ts";
import { confirmLocally } from "../terminal/confirm.ts";

async function backUpToFile(flags: Flags, store: string, file: string): Promise<Backup> {
  const { backUp } = await import("../../embedded/maintenance/backup.ts");
  return backUp(store, file, {
    confirmOverwrite: () => confirmLocally(flags, `${file} exists, and will be replaced.`),
    signal: exitSignal,
    onProgress: (fraction) => showProgress("Backing up", fraction),
    onStart: awaitOnExit,
  });
}

async function backUpToStdout(flags: Flags, store: string): Promise<void> {
  if (process.stdout.isTTY) throw new EstuiError("invalid", "A backup is not text. Pipe it, or name a file.");
  const file = join(createScratchFolder(), "store.db");
  await backUpToFile(flags, store, file);
  clearProgress();
  for await (const chunk of createReadStream(file))
    await new Promise((resolve) => process.stdout.write(chunk, resolve));
}

export function addBackupCommand(program: Command): void {
  program
    .command("backup")
    .argument("<file>", "the file to write, or - for standard output", parseNonEmpty)
    .description("copy the store to one file, even while it is in use")
    .addHelpText("after", formatExamples("backup monday.db", "backup latest.db --yes", "backup - | gzip > shop.db.gz"))
    .action(async (file: string, _: object, command: Command) => {
      const flags = flagsOf(command);
      const store = requireStoreFile(flags, "backup", "To save its events and projections, use estui copy --to FILE.");
      if (isMeantAsServer(file)) throw notAFileError(file, "To copy the store to a server, use estui copy --to.");
      if (file === "-") return backUpToStdout(flags, store);
      const { events, bytes } = await backUpToFile(flags, store, file);
      const sentence = `Backed up ${countOf(events, "event")} to ${file} (${formatBytes(bytes)}).`;
      await printOutcome(flags, sentence, { file, events, bytes });
    });
}
