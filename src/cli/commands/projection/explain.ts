import type { Command } from "commander";
import { adviceAsCommands } from "../../../model/advice.ts";
import { visibleText } from "../../../model/text/text.ts";
import { explain, type Finding } from "../../../ops/projections/explain/explain.ts";
import { findingText } from "../../../ops/projections/explain/finding.ts";
import { flagsOf } from "../../flags/flags.ts";
import { formatExamples } from "../../help.ts";
import { openBackend } from "../../open-backend.ts";
import { type Colour, paint } from "../../output/colour.ts";
import { findingJson } from "../../output/findings.ts";
import { printLines } from "../../output/print.ts";
import { wrapWithHangingIndent } from "../../output/wrap.ts";

const COLOURS: Record<Finding["severity"], Colour> = { fault: "red", warning: "yellow", note: "dim" };

function formatFindingLines(finding: Finding): string[] {
  const { severity, advice } = finding;
  const label = `${severity}:`;
  return [
    `${paint(COLOURS[severity], label)} ${wrapWithHangingIndent(visibleText(findingText(finding)), label.length + 1)}`,
    `  ${wrapWithHangingIndent(visibleText(adviceAsCommands(advice)), 2)}`,
  ];
}

export function addExplainCommand(projection: Command): void {
  projection
    .command("explain <name>")
    .description("say why a projection has faulted or does nothing, and what to do")
    .addHelpText("after", formatExamples("projection explain revenue", "projection explain revenue --json"))
    .action(async (name: string, _options: unknown, command: Command) => {
      const flags = flagsOf(command);
      const findings = await explain(await openBackend(flags, "read"), name, { dialect: flags.engine.dialect });
      if (flags.json) return printLines(findings.map((finding) => JSON.stringify(findingJson(finding))));
      const summary = findings.every(({ severity }) => severity === "note") ? ["Found nothing wrong."] : [];
      return printLines([...summary, ...findings.flatMap(formatFindingLines)]);
    });
}
