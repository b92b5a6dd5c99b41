import type { Command } from "commander";
import { flagsOf } from "../../flags/flags.ts";
import { addReadingOptions } from "../../flags/reading-flags.ts";
import { formatExamples } from "../../help.ts";
import type { ImportFlags } from "./run-import.ts";

export function addImportCommand(program: Command): void {
  addReadingOptions(program.command("import"))
    .summary("add events from JSON, NDJSON, CSV or TSV files")
    .description(
      "Add events from JSON, NDJSON, CSV or TSV files. Each is checked first, and nothing is written if one is wrong. " +
        "If an import is interrupted, run the same command again to complete it.",
    )
    .argument("<file...>", "the output of export, other JSON events, or a table with a header; - is standard input")
    .option("--force", "write even to streams that a projection owns")
    .option("--no-resume", "start from the first event, even if an import of these files was interrupted")
    .addHelpText("after", formatExamples("import shop.ndjson", "import readings.csv --stream device-7 --type Measured"))
    .action(async (paths: string[], options: ImportFlags, command: Command) => {
      const { runImport } = await import("./run-import.ts");
      await runImport(flagsOf(command), paths, options);
    });
}
