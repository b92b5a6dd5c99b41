// Confirmation prompts for resetting and deleting projections. They list the emitted streams and the downstream
// projections that the change affects.

import type { Backend } from "../../../model/backend.ts";
import { assertResettable } from "../../../model/projections/engine-choice.ts";
import type { EmittedStream, Projections } from "../../../model/projections/projections.ts";
import { countOf, formatCount } from "../../../model/text/quantities.ts";
import { emittedPages } from "../../../ops/pages.ts";
import { downstreamOf } from "../../../ops/projections/flow.ts";
import { unlessUnavailable } from "../../../ops/unless-unavailable.ts";
import type { Flags } from "../../flags/flags.ts";
import { printWarning } from "../../output/print.ts";
import { confirmOrThrow } from "../../terminal/confirm.ts";

const MAX_NAMES_SHOWN = 5;

/** These say "may" because, where a server cannot report what was emitted, the list includes every possible reader. */
const DOWNSTREAM_EFFECTS = { reset: "may see events again", delete: "may lose input" };

/** Formats names as `"a", "b" and 3 more`. */
function formatNames(names: string[], total = names.length): string {
  const shown = names.slice(0, MAX_NAMES_SHOWN).map((name) => `"${name}"`);
  return shown.join(", ") + (total > shown.length ? ` and ${formatCount(total - shown.length)} more` : "");
}

/**
 * Like `confirm`, but also names the downstream projections. `--yes` skips the prompt, and still prints that warning.
 */
export async function confirmWithDownstream(
  flags: Flags,
  backend: Backend,
  action: keyof typeof DOWNSTREAM_EFFECTS,
  names: string[],
  consequence: string,
): Promise<void> {
  const downstream = (await unlessUnavailable(downstreamOf(backend, names))) ?? [];
  if (downstream.length === 0) return confirmOrThrow(flags, consequence, names);
  const warning = `Downstream, ${formatNames(downstream)} ${DOWNSTREAM_EFFECTS[action]}.`;
  if (flags.yes) printWarning(warning);
  await confirmOrThrow(flags, `${consequence} ${warning}`, names);
}

/** The description that is used when the backend cannot list a projection's emitted streams. */
export const UNLISTABLE_STREAMS_TEXT = "any streams that it has emitted to";

/** Returns a text such as `2 emitted streams (14 events): "a", "b"`, or undefined if there are no such streams. */
export async function describeEmittedStreams(
  projections: Projections,
  names: string[],
  shouldInclude: (emitted: EmittedStream) => boolean,
): Promise<string | undefined> {
  const firstNames: string[] = [];
  let streamCount = 0;
  let eventCount = 0;
  for (const name of names) {
    if (!(await unlessUnavailable(projections.emitted(name, { count: 1 })))) return UNLISTABLE_STREAMS_TEXT;
    for await (const page of emittedPages(projections, name)) {
      for (const emitted of page.filter(shouldInclude)) {
        if (streamCount++ < MAX_NAMES_SHOWN) firstNames.push(emitted.stream);
        eventCount += emitted.events;
      }
    }
  }
  return streamCount === 0
    ? undefined
    : `${countOf(streamCount, "emitted stream")} (${countOf(eventCount, "event")}): ${formatNames(firstNames, streamCount)}`;
}

export async function confirmReset(flags: Flags, backend: Backend, names: string[]): Promise<void> {
  // This comes first, so that nobody is asked to confirm what would be refused, and several resets are all or none.
  for (const name of names) assertResettable(await backend.projections.status(name));
  // With --yes the list is never shown, and it can be slow to build.
  const emitted = flags.yes ? undefined : await describeEmittedStreams(backend.projections, names, () => true);
  const quoted = names.map((name) => `"${name}"`).join(", ");
  const consequence = `This discards the state of ${quoted}${emitted ? `, and rewrites ${emitted}` : ""}.`;
  await confirmWithDownstream(flags, backend, "reset", names, consequence);
}
