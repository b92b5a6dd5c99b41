import type { Command } from "commander";
import { explain } from "../../../ops/projections/explain/explain.ts";
import { flagsOf } from "../../flags/flags.ts";
import { formatExamples } from "../../help.ts";
import { openBackend } from "../../open-backend.ts";
import { printFindings } from "../../output/findings.ts";

export function addExplainCommand(projection: Command): void {
  projection
    .command("explain <name>")
    .description("say why a projection has faulted or does nothing, and what to do")
    .addHelpText("after", formatExamples("projection explain revenue", "projection explain revenue --json"))
    .action(async (name: string, _options: unknown, command: Command) => {
      const flags = flagsOf(command);
      const findings = await explain(await openBackend(flags, "read"), name, { dialect: flags.engine.dialect });
      await printFindings(flags, findings);
    });
}
