import type { Streams } from "../model/backend.ts";
import { cursorIn, type Input, tagOfText } from "../model/definition.ts";
import { hasCode } from "../model/errors.ts";
import { cursorOf } from "../model/events.ts";
import type { Fault, ProjectionStatus } from "../model/projection-status.ts";

const ON_EVENT = /failed to process an event\.\s+Handler: .*?\s+Event Position: (.*?)\s+Message:\s*(.*)$/s;
/** The reverse of `faultText`, which is what `estui serve` gives. */
const OWN_TEXT = /^(.*?)(?: \(line (\d+), column (\d+)\))?(?:, at event (\d+)@(.+) (\S+))?$/s;

/** What the text alone tells. A server names only a position in the input, which `faultingEvent` looks up. */
export function faultOfReason(reason: string): Fault {
  const [, , thrown] = ON_EVENT.exec(reason) ?? [];
  if (thrown !== undefined) return { message: thrown.trim() };
  const [, message = reason, line, column, revision, stream, type] = OWN_TEXT.exec(reason) ?? [];
  return {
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
