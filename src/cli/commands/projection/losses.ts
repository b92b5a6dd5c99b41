import type { Backend } from "../../../model/backend.ts";
import type { EmittedStream, Projections } from "../../../model/projections/projections.ts";
import { countOf, formatCount } from "../../../model/text/quantities.ts";
import { emittedPages } from "../../../ops/pages.ts";
import { downstreamOf } from "../../../ops/projections/flow.ts";
import { unlessUnavailable } from "../../../ops/unless-unavailable.ts";
import type { Flags } from "../../flags/flags.ts";
import { printWarning } from "../../output/print.ts";
import { confirm } from "../../terminal/confirm.ts";

const NAMES_SHOWN = 5;

/** "May", because the list errs towards yes where a server cannot tell what was emitted. */
const EFFECTS = { reset: "may see events again", delete: "may lose input" };

/** `"a", "b" and 3 more`. */
function namesText(names: string[], total = names.length): string {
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
  const downstream = (await unlessUnavailable(downstreamOf(backend, names))) ?? [];
  if (downstream.length === 0) return confirm(flags, consequence, names);
  const warning = `Downstream, ${namesText(downstream)} ${EFFECTS[action]}.`;
  if (flags.yes) printWarning(warning);
  await confirm(flags, `${consequence} ${warning}`, names);
}

export const UNLISTED = "any streams that it has emitted to";

/** `2 emitted streams (14 events): "a", "b"`, or undefined when there are none. */
export async function emittedText(
  projections: Projections,
  names: string[],
  counts: (emitted: EmittedStream) => boolean,
): Promise<string | undefined> {
  const first: string[] = [];
  let streams = 0;
  let events = 0;
  for (const name of names) {
    if (!(await unlessUnavailable(projections.emitted(name, { count: 1 })))) return UNLISTED;
    for await (const page of emittedPages(projections, name)) {
      for (const emitted of page.filter(counts)) {
        if (streams++ < NAMES_SHOWN) first.push(emitted.stream);
        events += emitted.events;
      }
    }
  }
  return streams === 0
    ? undefined
    : `${countOf(streams, "emitted stream")} (${countOf(events, "event")}): ${namesText(first, streams)}`;
}

export async function confirmReset(flags: Flags, backend: Backend, names: string[]): Promise<void> {
  // Nobody would read the list, which may be long in the making.
  const emitted = flags.yes ? undefined : await emittedText(backend.projections, names, () => true);
  const quoted = names.map((name) => `"${name}"`).join(", ");
  const consequence = `This discards the state of ${quoted}${emitted ? `, and rewrites ${emitted}` : ""}.`;
  await confirmWithDownstream(flags, backend, "reset", names, consequence);
}
