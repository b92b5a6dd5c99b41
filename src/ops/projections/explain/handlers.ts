import type { Action } from "../../../model/advice.ts";
import { addressOf } from "../../../model/streams/events.ts";
import { EVENT_TYPE_PREFIX } from "../../../model/streams/stream-names.ts";
import type { Streams } from "../../../model/streams/streams.ts";
import { countOf, formatCount } from "../../../model/text/quantities.ts";
import { findSimilarName } from "../../../model/text/similar-name.ts";
import { SKIP_REASONS, type SkipReason } from "../../debugger/step.ts";
import { findStream } from "../../streams/find-stream.ts";
import { unlessUnavailable } from "../../unless-unavailable.ts";
import { type Finding, note, warning } from "./finding.ts";
import type { ReplaySummary, TypeSample } from "./sample.ts";

const MAX_LISTED_TYPES = 5;

const SKIP_ADVICE: Record<Exclude<SkipReason, "no-handler">, string> = {
  "no-partition": "Have partitionBy return a string or a number for every event that matters.",
  "malformed-body": "Fix the writer: these events are marked as JSON, and reach no handler.",
  "dead-link": "Nothing, if their streams were deleted or truncated on purpose.",
  "other-stream": "If they matter, widen the test in fromStreamsMatching.",
};

/** Reports handlers whose name nearly matches an event type, and events that have no handler. */
export async function handlerFindings(
  streams: Streams,
  projection: string,
  handledTypes: string[],
  sample: TypeSample,
): Promise<Finding[]> {
  const action: Action = { kind: "update-and-reset", projection };
  const unhandled = [...sample.counts].filter(([type]) => !handledTypes.includes(type)).sort((a, b) => b[1] - a[1]);
  const unhandledTypes = unhandled.map(([type]) => type);
  const findings: Finding[] = [];
  for (const handler of handledTypes.filter((type) => !sample.counts.has(type))) {
    const similarType = findSimilarName(handler, unhandledTypes);
    if (similarType === undefined) continue;
    // The handler's events may exist and be older than the sample.
    if (
      !sample.isComplete &&
      typeof (await unlessUnavailable(findStream(streams, EVENT_TYPE_PREFIX + handler))) === "object"
    )
      continue;
    const message = `The handler "${handler}" matches no event, but the input has the type "${similarType}".`;
    findings.push(warning("handler-near-miss", message, { purpose: `Rename it to "${similarType}"`, action }));
  }
  if (unhandled.length === 0) return findings;
  const total = unhandled.reduce((sum, [, count]) => sum + count, 0);
  const listedTypes = unhandled.slice(0, MAX_LISTED_TYPES).map(([type, count]) => `${type} (${formatCount(count)})`);
  const list = [...listedTypes, ...(unhandled.length > MAX_LISTED_TYPES ? ["…"] : [])].join(", ");
  const message = `Skipped ${formatCount(total)} of ${countOf(sample.events, "event")}, as no handler takes ${list}.`;
  const createFinding = total === sample.events ? warning : note;
  return [
    ...findings,
    createFinding("skipped-no-handler", message, { purpose: "If they matter, add handlers for them", action }),
  ];
}

/** Reports the events that a replay skipped for any reason but a missing handler, which `handlerFindings` covers. */
export function skipFindings({ skipped, events }: ReplaySummary): Finding[] {
  return [...skipped].flatMap(([reason, { count, first }]) => {
    if (reason === "no-handler") return [];
    const share = `${formatCount(count)} of ${countOf(events, "event")}`;
    const message = `Skipped ${share}, first ${addressOf(first)}: ${SKIP_REASONS[reason]}.`;
    const createFinding = reason === "dead-link" || reason === "other-stream" ? note : warning;
    return createFinding(`skipped-${reason}`, message, SKIP_ADVICE[reason]);
  });
}
