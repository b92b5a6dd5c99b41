import { hasCode } from "../../model/errors.ts";
import { cursorIn, type Input, tagOfText } from "../../model/projections/definition.ts";
import type { Fault, FaultCode, ProjectionStatus } from "../../model/projections/projection-status.ts";
import { cursorOf } from "../../model/streams/events.ts";
import type { Streams } from "../../model/streams/streams.ts";

const ON_EVENT = /failed to process an event\.\s+Handler: .*?\s+Event Position: (.*?)\s+Message:\s*(.*)$/s;
/** The reverse of `faultText`, which is what `estui serve` gives. */
const OWN_TEXT = /^(.*?)(?: \(line (\d+), column (\d+)\))?(?:, at event (\d+)@(.+) (\S+))?$/s;

type CodePatterns = [code: FaultCode, pattern: RegExp][];

/** What a server raises while a handler runs. A handler's error is in the same place, so the whole message must match. */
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

/** What a server raises while it loads a source, reads or writes. A stack trace may follow the message. */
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

function codeOf(message: string, patterns: CodePatterns): FaultCode | undefined {
  return patterns.find(([, pattern]) => pattern.test(message))?.[0];
}

/** What the text alone tells. A server names only a position in the input, which `faultingEvent` looks up. */
export function faultOfReason(reason: string): Fault {
  const [, , thrown] = ON_EVENT.exec(reason) ?? [];
  if (thrown !== undefined) {
    return { code: codeOf(thrown.trim(), HANDLER_MESSAGES) ?? "handler-threw", message: thrown.trim() };
  }
  const [, message = reason, line, column, revision, stream, type] = OWN_TEXT.exec(reason) ?? [];
  // A reason with a line or an event is from `estui serve`, which does not use a server's messages.
  const code = line || stream ? undefined : codeOf(message.trim(), [...OTHER_MESSAGES, ...HANDLER_MESSAGES]);
  return {
    ...(code && { code }),
    message: message.trim(),
    ...(line && { line: Number(line), column: Number(column) }),
    ...(stream && type && { event: { stream, revision: Number(revision), type } }),
  };
}

/** Undefined where the reason names none, or the event cannot be read. */
export async function faultingEvent(
  streams: Pick<Streams, "read">,
  inputs: Input[],
  { stateReason, position }: ProjectionStatus,
): Promise<Fault["event"]> {
  const tag = tagOfText(inputs, ON_EVENT.exec(stateReason)?.[1] ?? "");
  if (!tag) return undefined;
  // With several inputs the position names them all, and the event is in the one that has moved on.
  const reached = tagOfText(inputs, position) ?? tag;
  const [moved, other] = [...tag].filter(([stream, cursor]) => tag.size === 1 || cursor > cursorIn(reached, stream));
  if (!moved || other) return undefined;
  const [input, from] = moved;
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
