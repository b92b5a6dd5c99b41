import { addressOf } from "../../../model/streams/events.ts";
import { EVENT_TYPE_PREFIX } from "../../../model/streams/stream-names.ts";
import type { Streams } from "../../../model/streams/streams.ts";
import { nearestTo } from "../../../model/text/near-miss.ts";
import { countOf, formatCount } from "../../../model/text/quantities.ts";
import { SKIP_REASONS, type SkipReason } from "../../debugger/step.ts";
import { findStream } from "../../streams/find-stream.ts";
import { unlessUnavailable } from "../../unless-unavailable.ts";
import { type Finding, note, warning } from "./finding.ts";
import type { Replay, TypeSample } from "./sample.ts";

const TYPES_NAMED = 5;

const SKIP_REMEDIES: Record<SkipReason, string> = {
  "no-handler": "If they matter, add handlers for them, and update with --reset.",
  "no-partition": "Have partitionBy give a string or a number for every event that matters.",
  "malformed-body": "Mend the writer: these events are marked as JSON, and reach no handler.",
  "dead-link": "Nothing, if their streams were deleted or truncated on purpose.",
  "other-stream": "If they matter, widen the test in fromStreamsMatching.",
};

/** Handlers that nearly match a type, and the events that no handler takes. */
export async function handlerFindings(streams: Streams, handled: string[], sample: TypeSample): Promise<Finding[]> {
  const unhandled = [...sample.counts].filter(([type]) => !handled.includes(type)).sort((a, b) => b[1] - a[1]);
  const types = unhandled.map(([type]) => type);
  const findings: Finding[] = [];
  for (const handler of handled.filter((type) => !sample.counts.has(type))) {
    const near = nearestTo(handler, types);
    if (near === undefined) continue;
    // Its events may only be older than the sample.
    if (
      !sample.isWhole &&
      typeof (await unlessUnavailable(findStream(streams, EVENT_TYPE_PREFIX + handler))) === "object"
    )
      continue;
    const message = `The handler "${handler}" matches no event, but the input has the type "${near}".`;
    findings.push(warning("handler-near-miss", message, `Rename it to "${near}", and update with --reset.`));
  }
  if (unhandled.length === 0) return findings;
  const total = unhandled.reduce((sum, [, count]) => sum + count, 0);
  const named = unhandled.slice(0, TYPES_NAMED).map(([type, count]) => `${type} (${formatCount(count)})`);
  const list = [...named, ...(unhandled.length > TYPES_NAMED ? ["…"] : [])].join(", ");
  const message = `Skipped ${formatCount(total)} of ${countOf(sample.events, "event")}, as no handler takes ${list}.`;
  const finding = total === sample.events ? warning : note;
  return [...findings, finding("skipped-no-handler", message, SKIP_REMEDIES["no-handler"])];
}

export function skipFindings({ skipped, events }: Replay): Finding[] {
  return [...skipped]
    .filter(([reason]) => reason !== "no-handler")
    .map(([reason, { count, first }]) => {
      const share = `${formatCount(count)} of ${countOf(events, "event")}`;
      const message = `Skipped ${share}, first ${addressOf(first)}: ${SKIP_REASONS[reason]}.`;
      const finding = reason === "dead-link" || reason === "other-stream" ? note : warning;
      return finding(`skipped-${reason}`, message, SKIP_REMEDIES[reason]);
    });
}
