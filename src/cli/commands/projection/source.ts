import type { Command } from "commander";
import { flagsOf } from "../../flags/flags.ts";
import { examples } from "../../help.ts";
import { openBackend } from "../../open-backend.ts";
import { visibleLines } from "../../output/format.ts";
import { printLines, printText } from "../../output/print.ts";

export function addSource(projection: Command): void {
  projection
    .command("source <name>")
    .description("print a projection's source")
    .addHelpText("after", examples("projection source revenue > revenue.js"))
    .action(async (name: string, _options: unknown, command: Command) => {
      const flags = flagsOf(command);
      const source = await (await openBackend(flags, "look")).projections.source(name);
      if (flags.json) return printLines([JSON.stringify({ name, source })]);
      // A file must get the very same program, so only a terminal has control characters replaced.
      return process.stdout.isTTY ? printLines(visibleLines(source.trimEnd())) : printText(source);
    });
}
