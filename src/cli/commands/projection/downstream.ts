import type { Backend } from "../../../model/backend.ts";
import { formatCount } from "../../../model/quantities.ts";
import { downstreamOf } from "../../../ops/flow.ts";
import { ifTold } from "../../../ops/if-told.ts";
import { confirm } from "../../confirm.ts";
import type { Flags } from "../../flags.ts";
import { printWarning } from "../../output/print.ts";

export const NAMES_SHOWN = 5;

/** "May", because the list errs towards yes where a server cannot tell what was emitted. */
const EFFECTS = { reset: "may see events again", delete: "may lose input" };

/** `"a", "b" and 3 more`. */
export function namesText(names: string[], total = names.length): string {
  const shown = names.slice(0, NAMES_SHOWN).map((name) => `"${name}"`);
  return shown.join(", ") + (total > shown.length ? ` and ${formatCount(total - shown.length)} more` : "");
}

/** Asks as `confirm` does, naming the projections downstream. `--yes` skips the question, but not that warning. */
export async function confirmWithDownstream(
  flags: Flags,
  backend: Backend,
  action: keyof typeof EFFECTS,
  names: string[],
  consequence: string,
): Promise<void> {
  const downstream = (await ifTold(downstreamOf(backend, names))) ?? [];
  if (downstream.length === 0) return confirm(flags, consequence, names);
  const warning = `Downstream, ${namesText(downstream)} ${EFFECTS[action]}.`;
  if (flags.yes) printWarning(warning);
  await confirm(flags, `${consequence} ${warning}`, names);
}
