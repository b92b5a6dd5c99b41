import { messageOf } from "../../../model/errors.ts";
import { faultText, type ProjectionStatus } from "../../../model/projection-status.ts";
import { type Finding, findingText } from "../../../ops/explain/finding.ts";
import { hang, type Line, span, wrap } from "../../text/line.ts";
import { inKeys } from "../../text/remedies.ts";
import type { Style } from "../../text/theme.ts";

const MARKS: Record<Finding["severity"], [symbol: string, style: Style]> = {
  fault: ["✕", "bad"],
  warning: ["!", "warning"],
  note: ["i", "accent"],
};
const LONGEST = 1_000;

function linesOf(finding: Finding, { fault, stateReason }: ProjectionStatus, width: number): Line[] {
  const { severity, remedy } = finding;
  const message = findingText(finding);
  const [symbol, style] = MARKS[severity];
  const advice = hang([span("→ ", "muted")], [span(inKeys(remedy.slice(0, LONGEST)))], width);
  // The fault itself stands just above, with its line of source.
  if (message === (fault ? faultText(fault) : stateReason)) return advice;
  return [[], ...hang([span(`${symbol} `, style)], [span(message.slice(0, LONGEST), style)], width), ...advice];
}

/** Notes are kept apart, so that those of a healthy projection do not push its figures off a small screen. */
export interface FindingLines {
  urgent: Line[];
  notes: Line[];
}

export function findingLines(
  { value = [], error }: { value?: Finding[]; error?: unknown },
  projection: ProjectionStatus,
  width: number,
): FindingLines {
  if (error !== undefined) {
    return {
      urgent: [],
      notes: [[], ...wrap([span(`Could not look for causes: ${messageOf(error)}`, "muted")], width)],
    };
  }
  const draw = (finding: Finding): Line[] => linesOf(finding, projection, width);
  return {
    urgent: value.filter(({ severity }) => severity !== "note").flatMap(draw),
    notes: value.filter(({ severity }) => severity === "note").flatMap(draw),
  };
}
