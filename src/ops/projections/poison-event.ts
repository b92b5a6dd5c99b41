import type { Backend } from "../../model/backend.ts";
import { EstuiError, hasCode } from "../../model/errors.ts";
import { type Fault, phaseOf } from "../../model/projections/projection-status.ts";
import { type ReadEvent, recordOf } from "../../model/streams/events.ts";

export interface PoisonEvent {
  /** What to give to `Projections.skip`. */
  event: NonNullable<Fault["event"]>;
  fault: Fault;
  /** Undefined when it has been deleted since. */
  read?: ReadEvent;
}

/** The event that a skip would pass over, to be shown first. Refuses where there is none, or no way to skip. */
export async function poisonEventOf(backend: Backend, name: string): Promise<PoisonEvent> {
  const { fault, status } = await backend.projections.status(name);
  const obstacle = (await backend.info()).unavailable["skip-event"];
  if (obstacle) throw new EstuiError("unsupported", obstacle);
  if (!fault?.event) {
    const state = phaseOf(status) === "faulted" ? "did not fault on an event" : "is not faulted";
    throw new EstuiError(
      "wrong-state",
      `"${name}" ${state}, so there is nothing to skip. Try estui projection explain.`,
    );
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
