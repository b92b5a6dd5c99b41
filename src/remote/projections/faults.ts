/** Parses the reason text of a projection that has faulted on a server into a fault with a code. */
import { hasCode } from "../../model/errors.ts";
import { cursorIn, type Input, parseTag } from "../../model/projections/definition.ts";
import type { Fault, FaultCode, ProjectionStatus } from "../../model/projections/projection-status.ts";
import { cursorOf } from "../../model/streams/events.ts";
import type { Streams } from "../../model/streams/streams.ts";

/** Matches a server's reason for a fault in a handler, and captures the event's position and the message. */
const EVENT_FAULT_PATTERN = /failed to process an event\.\s+Handler: .*?\s+Event Position: (.*?)\s+Message:\s*(.*)$/s;
/** Parses the reason as `estui serve` formats it. */
const ESTUI_FAULT_PATTERN = /^(.*?)(?: \(line (\d+), column (\d+)\))?(?:, at event (\d+)@(.+) (\S+))?$/s;

type CodePatterns = [code: FaultCode, pattern: RegExp][];

/**
 * Errors that a server raises while a handler runs. An error that the handler throws is reported in the same way, so
 * each pattern must match the whole message.
 */
const HANDLER_MESSAGES: CodePatterns = [
  ["timeout", /^Projection script took too long to execute \(took: [\d:.]+, allowed: [\d:.]+\)?$/],
  ["bad-link", /^Invalid link to event \S*@.*$/],
  ["emit-in-init", /^Value cannot be null\. \(Parameter 'causedByTag'\)$/],
  ["bad-emit", /^(invalid|wrong) number of parameters$/],
  [
    "bad-emit",
    /^(Value cannot be null\.|\w+ expected) \(Parameter '(streamId|linkedStreamId|event(Name|Body)?|meta[dD]ata)'\)$/,
  ],
  ["state-not-json", /^(Index was outside the bounds of the array\.|Cannot serialize \w+ as primitive)$/],
  ["empty-partition-key", /^Partition '' state was requested as locked but it is missing in the cache\.$/],
  ["malformed-json", /^(Unexpected .* in JSON at position \d+|Unexpected end of JSON input( at position \d+)?)$/],
  [
    "missing-value",
    /^Cannot read (properties of (undefined|null) \(reading '.*'\)|property '.*' of (undefined|null))$/,
  ],
  ["too-large", /^Exception of type 'System\.OutOfMemoryException' was thrown\.$/],
];

/** Errors that a server raises while it loads a source, reads or writes. A stack trace may follow the message. */
const OTHER_MESSAGES: CodePatterns = [
  ["emit-disabled", /^'emit' is not allowed by the projection/],
  ["emit-target-deleted", /^Stream : .* is deleted\. Cannot emit events to it/],
  [
    "emit-target-taken",
    /^(Multiple projections emitting to the same stream detected|A concurrency violation was detected)/,
  ],
  ["emit-target-taken", /^(The '.*' stream|Checkpoint stream `.*`) .*has been written to from the outside/],
  ["timeout", /^Projection script took too long to compile \(took: /],
  ["event-order", /^(Invalid event order\. +'|Event number \d+ was expected in the stream )/],
  ["unsupported-feature", /^(Unrecognized option: \S+|fromStreamsMatching is not defined)$/],
  ["duplicate-handler", /^An item with the same key has already been added\. Key: /],
  ["too-large", /^The state size of projection '.*' .*exceeds the configured MaxProjectionStateSize/],
];

function findFaultCode(message: string, patterns: CodePatterns): FaultCode | undefined {
  return patterns.find(([, pattern]) => pattern.test(message))?.[0];
}

/**
 * Builds a fault from the reason text alone. A server names only the event's position in the input, so
 * `findFaultingEvent` has to look the event up.
 */
export function parseFaultReason(reason: string): Fault {
  const [, , thrown] = EVENT_FAULT_PATTERN.exec(reason) ?? [];
  if (thrown !== undefined) {
    return { code: findFaultCode(thrown.trim(), HANDLER_MESSAGES) ?? "handler-threw", message: thrown.trim() };
  }
  const [, message = reason, line, column, revision, stream, type] = ESTUI_FAULT_PATTERN.exec(reason) ?? [];
  // A reason with a line or an event is from `estui serve`, which does not use a server's messages.
  const code = line || stream ? undefined : findFaultCode(message.trim(), [...OTHER_MESSAGES, ...HANDLER_MESSAGES]);
  return {
    ...(code && { code }),
    message: message.trim(),
    ...(line && { line: Number(line), column: Number(column) }),
    ...(stream && type && { event: { stream, revision: Number(revision), type } }),
  };
}

/** Reads the event on which a projection faulted. Undefined if the reason names no event, or it cannot be read. */
export async function faultingEvent(
  streams: Pick<Streams, "read">,
  inputs: Input[],
  { stateReason, position }: ProjectionStatus,
): Promise<Fault["event"]> {
  const tag = parseTag(inputs, EVENT_FAULT_PATTERN.exec(stateReason)?.[1] ?? "");
  if (!tag) return undefined;
  // With several inputs the fault's position covers all of them. The event is in the one input whose cursor is past the
  // projection's position.
  const reached = parseTag(inputs, position) ?? tag;
  const [advanced, other] = [...tag].filter(([stream, cursor]) => tag.size === 1 || cursor > cursorIn(reached, stream));
  if (!advanced || other) return undefined;
  const [input, from] = advanced;
  try {
    const [read] = (await streams.read(input, { from, count: 1, resolveLinks: true })).events;
    if (!read?.event || cursorOf(input, read) !== from) return undefined;
    const { stream, revision, type } = read.event;
    return { stream, revision, type };
  } catch (error) {
    if (hasCode(error, "stream-not-found", "stream-deleted", "access-denied", "invalid")) return undefined;
    throw error;
  }
}
