import { adviceAsCommands } from "../../../model/advice.ts";
import type { Backend } from "../../../model/backend.ts";
import { countOf } from "../../../model/text/quantities.ts";
import { visibleText } from "../../../model/text/text.ts";
import { applySteps } from "../../../ops/deploy/apply.ts";
import type { PlanStep } from "../../../ops/deploy/plan.ts";
import { findingText } from "../../../ops/projections/explain/finding.ts";
import type { Flags } from "../../flags/flags.ts";
import { paint } from "../../output/colour.ts";
import { formatDiff } from "../../output/diff.ts";
import { findingJson } from "../../output/findings.ts";
import { printLines, printNote, printWarning } from "../../output/print.ts";
import { confirmInProduction } from "../../terminal/confirm.ts";
import { confirmReset } from "./consequences.ts";

const NEEDS_RESET = "needs a reset";

function formatPlanStep(flags: Flags, step: PlanStep): string[] {
  const { action, changes, resetReason, diff, portability = [] } = step;
  const { name } = step.wanted;
  if (flags.json)
    return [
      JSON.stringify({
        name,
        action,
        changes,
        resetReason,
        diff,
        ...(portability.length > 0 && { portability: portability.map(findingJson) }),
      }),
    ];
  const label = (action === "reset" ? NEEDS_RESET : action).padEnd(NEEDS_RESET.length);
  const details = [changes.join(", "), resetReason].filter(Boolean).join("; ");
  const text = visibleText(details ? `${name} (${details})` : name);
  return [`${paint(action === "reset" ? "yellow" : "bold", label)}  ${text}`, ...formatDiff(diff)];
}

export async function printPlan(flags: Flags, steps: PlanStep[]): Promise<void> {
  for (const step of steps) {
    const { warnings, portability = [] } = step;
    const { name } = step.wanted;
    for (const warning of warnings) printWarning(`"${name}": ${warning}`);
    for (const finding of portability) {
      const print = finding.severity === "note" ? printNote : printWarning;
      print(`"${name}": ${findingText(finding)} ${adviceAsCommands(finding.advice)}`);
    }
  }
  await printLines(steps.flatMap((step) => formatPlanStep(flags, step)));
}

/**
 * Prints a deployment plan, asks for confirmation where it is needed, and applies the plan. If the user declines,
 * nothing is applied.
 */
export async function confirmAndApplyPlan(flags: Flags, backend: Backend, steps: PlanStep[]): Promise<void> {
  await printPlan(flags, steps);
  const namesOf = (subset: PlanStep[]): string[] => subset.map((step) => step.wanted.name);
  const changed = namesOf(steps.filter(({ action }) => action !== "unchanged"));
  const reset = namesOf(steps.filter(({ action }) => action === "reset"));
  const count = countOf(changed.length, "projection");
  if (reset.length > 0) {
    await confirmReset(flags, backend, reset);
  } else if (changed.length > 0) await confirmInProduction(flags, `This changes ${count}.`, changed);
  await applySteps(backend.projections, steps);
  if (!flags.json) await printLines([changed.length > 0 ? `Changed ${count}.` : "Nothing to change."]);
}
