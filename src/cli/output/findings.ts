import { adviceAsCommands } from "../../model/advice.ts";
import { visibleText } from "../../model/text/text.ts";
import { type Finding, findingText } from "../../ops/projections/explain/finding.ts";
import type { Flags } from "../flags/flags.ts";
import { type Colour, paint } from "./colour.ts";
import { printLines } from "./print.ts";
import { wrapWithHangingIndent } from "./wrap.ts";

/** A finding as `--json` prints it, where `remedy` is its advice worded as commands. */
export function findingJson({ code, severity, message, advice, portability }: Finding): object {
  return { code, severity, message, remedy: adviceAsCommands(advice), portability };
}

const COLOURS: Record<Finding["severity"], Colour> = { fault: "red", warning: "yellow", note: "dim" };

function formatFindingLines(finding: Finding): string[] {
  const { severity, advice } = finding;
  const label = `${severity}:`;
  return [
    `${paint(COLOURS[severity], label)} ${wrapWithHangingIndent(visibleText(findingText(finding)), label.length + 1)}`,
    `  ${wrapWithHangingIndent(visibleText(adviceAsCommands(advice)), 2)}`,
  ];
}

export function printFindings(flags: Flags, findings: Finding[]): Promise<void> {
  if (flags.json) return printLines(findings.map((finding) => JSON.stringify(findingJson(finding))));
  const summary = findings.every(({ severity }) => severity === "note") ? ["Found nothing wrong."] : [];
  return printLines([...summary, ...findings.flatMap(formatFindingLines)]);
}
