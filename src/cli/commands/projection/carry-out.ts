import type { Backend } from "../../../model/backend.ts";
import { countOf } from "../../../model/text/quantities.ts";
import { visibleText } from "../../../model/text/text.ts";
import { applySteps } from "../../../ops/deploy/apply.ts";
import type { Step } from "../../../ops/deploy/plan.ts";
import { findingText } from "../../../ops/projections/explain/finding.ts";
import type { Flags } from "../../flags/flags.ts";
import { paint } from "../../output/colour.ts";
import { paintedDiff } from "../../output/diff.ts";
import { printLines, printNote, printWarning } from "../../output/print.ts";
import { confirmInProduction } from "../../terminal/confirm.ts";
import { confirmReset } from "./losses.ts";

const NEEDS_RESET = "needs a reset";

function linesOf(
  flags: Flags,
  { wanted: { name }, action, changes, resetReason, diff, portability = [] }: Step,
): string[] {
  if (flags.json)
    return [
      JSON.stringify({ name, action, changes, resetReason, diff, ...(portability.length > 0 && { portability }) }),
    ];
  const label = (action === "reset" ? NEEDS_RESET : action).padEnd(NEEDS_RESET.length);
  const details = [changes.join(", "), resetReason].filter(Boolean).join("; ");
  const text = visibleText(details ? `${name} (${details})` : name);
  return [`${paint(action === "reset" ? "yellow" : "bold", label)}  ${text}`, ...paintedDiff(diff)];
}

export async function printPlan(flags: Flags, steps: Step[]): Promise<void> {
  for (const { wanted, warnings, portability = [] } of steps) {
    for (const warning of warnings) printWarning(`"${wanted.name}": ${warning}`);
    for (const finding of portability) {
      const print = finding.severity === "note" ? printNote : printWarning;
      print(`"${wanted.name}": ${findingText(finding)} ${finding.remedy}`);
    }
  }
  await printLines(steps.flatMap((step) => linesOf(flags, step)));
}

/** Prints a plan, and applies all of it or, when it is not confirmed, none. */
export async function carryOut(flags: Flags, backend: Backend, steps: Step[]): Promise<void> {
  await printPlan(flags, steps);
  const namesOf = (some: Step[]): string[] => some.map(({ wanted }) => wanted.name);
  const changed = namesOf(steps.filter(({ action }) => action !== "unchanged"));
  const reset = namesOf(steps.filter(({ action }) => action === "reset"));
  const count = countOf(changed.length, "projection");
  if (reset.length > 0) {
    await confirmReset(flags, backend, reset);
  } else if (changed.length > 0) await confirmInProduction(flags, `This changes ${count}.`, changed);
  await applySteps(backend.projections, steps);
  if (!flags.json) await printLines([changed.length > 0 ? `Changed ${count}.` : "Nothing to change."]);
}
