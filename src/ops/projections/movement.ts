import {
  healthOf,
  isInTransition,
  isLoading,
  type ProjectionStatus,
  pendingWrites,
} from "../../model/projections/projection-status.ts";

/** Longer than a busy server takes between two updates of its statistics. */
export const STALL_MS = 3_000;

/** A server's progress can rest below 100 on a quiet input, so it counts only where the input was looked at. */
function hasWorkWaiting(status: ProjectionStatus): boolean {
  if (isLoading(status.status)) return true;
  if (healthOf(status) !== "catching-up") return false;
  if (isInTransition(status.status)) return true;
  if (status.bufferedEvents + pendingWrites(status) > 0) return true;
  return status.lag === null ? status.input !== undefined && status.progress < 100 : status.lag > 0;
}

/** Changes whenever the projection gets anywhere. Progress and lag would also change as the input grows. */
function markOf(status: ProjectionStatus): string {
  const { version, epoch, position, lastCheckpoint, eventsProcessedAfterRestart } = status;
  // `Running/Paused` comes and goes while the position stands still, so only the first word counts.
  const [step] = status.status.split("/");
  return JSON.stringify([
    step,
    version,
    epoch,
    position,
    lastCheckpoint,
    eventsProcessedAfterRestart,
    pendingWrites(status),
  ]);
}

/** Finds the stalls that no single look can show: a server says `Running` whether or not it moves. */
export class Movement {
  private waiting = new Map<string, { mark: string; progress: number; since: number }>();

  /** `now` is in milliseconds, on any one clock. A projection that is left out is forgotten. */
  observe(statuses: ProjectionStatus[], now: number): ProjectionStatus[] {
    const earlier = this.waiting;
    this.waiting = new Map();
    return statuses.map((status) => {
      if (!hasWorkWaiting(status)) return status;
      const [mark, last] = [markOf(status), earlier.get(status.name)];
      // While a server passes over events that it does not handle, only its progress rises.
      const since = last?.mark === mark && status.progress <= last.progress ? last.since : now;
      this.waiting.set(status.name, { mark, progress: status.progress, since });
      return now - since >= STALL_MS ? { ...status, unattended: true } : status;
    });
  }

  /** Whether work was waiting at the last look, and it has not moved since `time`. */
  isStillSince(name: string, time: number): boolean {
    return (this.waiting.get(name)?.since ?? Number.POSITIVE_INFINITY) <= time;
  }
}
