import type { Command } from "commander";
import { flagsOf } from "../../flags/flags.ts";
import { formatExamples } from "../../help.ts";
import { openBackend } from "../../open-backend.ts";
import { toVisibleLines } from "../../output/format.ts";
import { printLines, printText } from "../../output/print.ts";

export function addSourceCommand(projection: Command): void {
  projection
    .command("source <name>")
    .description("print a projection's source")
    .addHelpText("after", formatExamples("projection source revenue > revenue.js"))
    .action(async (name: string, _options: unknown, command: Command) => {
      const flags = flagsOf(command);
      const source = await (await openBackend(flags, "read")).projections.source(name);
      if (flags.json) return printLines([JSON.stringify({ name, source })]);
      // Output to a file or pipe must be the exact source, so control characters are replaced only on a terminal.
      return process.stdout.isTTY ? printLines(toVisibleLines(source.trimEnd())) : printText(source);
    });
}
