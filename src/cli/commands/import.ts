import { type Command, Option } from "commander";
import { countOf, formatCount } from "../../model/quantities.ts";
import { checkImport, importEvents } from "../../ops/import/import-events.ts";
import type { TableOptions } from "../../ops/import/table-columns.ts";
import type { TextFile } from "../../ops/import/text-file.ts";
import { existingStore } from "../first-write.ts";
import { type Flags, flagsOf } from "../flags.ts";
import { examples } from "../help.ts";
import { rereadableFile } from "../input-files.ts";
import { openBackend } from "../open-backend.ts";
import { printOutcome, printWarning } from "../output/print.ts";
import { clearProgress, showProgress } from "../output/progress.ts";
import { notEmpty } from "../value-parsers.ts";

async function runImport(flags: Flags, paths: string[], options: TableOptions & { force?: true }): Promise<void> {
  // A missing store is made only after the check, so that a bad file leaves nothing behind.
  const existing = await existingStore(flags);
  const files: TextFile[] = [];
  for (const path of paths) files.push(await rereadableFile(path));
  const { events, warnings } = await checkImport(files, {
    ...options,
    target: existing?.streams,
    renumbers: flags.target().connection !== undefined,
    onProgress: (done) => showProgress(`Checked ${countOf(done, "event")}`),
  });
  warnings.forEach(printWarning);

  const { streams } = existing ?? (await openBackend(flags, "add"));
  const imported = await importEvents(streams, files, {
    ...options,
    onProgress: (done) => showProgress(`${formatCount(done)} of ${countOf(events, "event")}`, done / events),
  });
  clearProgress();
  const skipped = events - imported;
  const repeats = skipped === 0 ? "" : `, and passed over ${formatCount(skipped)} that the store already had`;
  await printOutcome(flags, `Imported ${countOf(imported, "event")}${repeats}.`, { imported, skipped });
}

export function addImport(program: Command): void {
  program
    .command("import")
    .summary("add events from JSON, NDJSON, CSV or TSV files")
    .description(
      "Add events from JSON, NDJSON, CSV or TSV files. Each is checked first, and nothing is written if one is wrong.",
    )
    .argument("<file...>", "what export prints, other JSON events, or a table with a header; - is standard input")
    .option("--stream <name>", "the stream for events that name none", notEmpty)
    .option("--type <type>", "the type for events that name none", notEmpty)
    .addOption(new Option("--decimal <mark>", "the decimal mark in CSV and TSV").choices(["point", "comma"]))
    .option("--force", "write even to streams that a projection owns")
    .addHelpText("after", examples("import shop.ndjson", "import readings.csv --stream device-7 --type Measured"))
    .action((paths: string[], options: TableOptions, command: Command) => runImport(flagsOf(command), paths, options));
}
