import type { Backend } from "../../model/backend.ts";
import { EstuiError, errorWithAdvice, hasCode } from "../../model/errors.ts";
import { type Fault, phaseOf } from "../../model/projections/projection-status.ts";
import { type ReadEvent, recordOf } from "../../model/streams/events.ts";

export interface FaultingEvent {
  /** The event's address, to pass to `Projections.skip`. */
  event: NonNullable<Fault["event"]>;
  fault: Fault;
  /** The event itself, or undefined if it has been deleted since the fault. */
  read?: ReadEvent;
}

/**
 * Finds the event that a projection faulted on, so that it can be shown before it is skipped. Throws if there is no
 * such event or the backend cannot skip events.
 */
export async function findFaultingEvent(backend: Backend, name: string): Promise<FaultingEvent> {
  const { fault, status } = await backend.projections.status(name);
  const unavailableReason = (await backend.info()).unavailable["skip-event"];
  if (unavailableReason) throw new EstuiError("unsupported", unavailableReason);
  if (!fault?.event) {
    const state = phaseOf(status) === "faulted" ? "did not fault on an event" : "is not faulted";
    throw errorWithAdvice("wrong-state", `"${name}" ${state}, so there is nothing to skip.`, [
      { action: { kind: "explain", projection: name } },
    ]);
  }
  const { event } = fault;
  try {
    const [read] = (await backend.streams.read(event.stream, { from: event.revision, count: 1 })).events;
    return { event, fault, read: read && recordOf(read).revision === event.revision ? read : undefined };
  } catch (error) {
    if (hasCode(error, "stream-not-found", "stream-deleted")) return { event, fault };
    throw error;
  }
}
