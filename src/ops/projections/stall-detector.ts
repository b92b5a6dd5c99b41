import {
  healthOf,
  isInTransition,
  isLoading,
  type ProjectionStatus,
  pendingWrites,
} from "../../model/projections/projection-status.ts";

/**
 * A projection with work waiting counts as stalled after this long without advancing. It is longer than a busy server
 * takes between two updates of its statistics.
 */
export const STALL_MS = 3_000;

/**
 * Returns whether a projection has anything left to do. A server's `progress` can stay below 100 on an idle input, so
 * it is used only if the status includes the projection's input.
 */
function hasWorkWaiting(status: ProjectionStatus): boolean {
  if (isLoading(status.status)) return true;
  if (healthOf(status) !== "catching-up") return false;
  if (isInTransition(status.status)) return true;
  if (status.bufferedEvents + pendingWrites(status) > 0) return true;
  return status.lag === null ? status.input !== undefined && status.progress < 100 : status.lag > 0;
}

/**
 * Returns a text that changes whenever the projection advances. It omits `progress` and `lag`, which also change when
 * the input grows.
 */
function progressFingerprint(status: ProjectionStatus): string {
  const { version, epoch, position, lastCheckpoint, eventsProcessedAfterRestart } = status;
  // The status alternates between `Running` and `Running/Paused` without advancing, so only its first part is used.
  const [mainStatus] = status.status.split("/");
  return JSON.stringify([
    mainStatus,
    version,
    epoch,
    position,
    lastCheckpoint,
    eventsProcessedAfterRestart,
    pendingWrites(status),
  ]);
}

/**
 * Detects stalled projections by comparing successive statuses. A single status cannot show a stall, because a server
 * reports `Running` whether or not the projection advances.
 */
export class StallDetector {
  private waiting = new Map<string, { fingerprint: string; progress: number; since: number }>();

  /**
   * Returns the statuses with `unattended` set on the stalled ones, and forgets any projection that is not among them.
   * `now` is in milliseconds, from the same clock in every call.
   */
  observe(statuses: ProjectionStatus[], now: number): ProjectionStatus[] {
    const previous = this.waiting;
    this.waiting = new Map();
    return statuses.map((status) => {
      if (!hasWorkWaiting(status)) return status;
      const [fingerprint, last] = [progressFingerprint(status), previous.get(status.name)];
      // While a server skips events that the projection does not handle, only `progress` rises.
      const since = last?.fingerprint === fingerprint && status.progress <= last.progress ? last.since : now;
      this.waiting.set(status.name, { fingerprint, progress: status.progress, since });
      return now - since >= STALL_MS ? { ...status, unattended: true } : status;
    });
  }

  /** Returns whether the projection had work waiting when it was last observed, and has not advanced since `time`. */
  hasNotAdvancedSince(name: string, time: number): boolean {
    return (this.waiting.get(name)?.since ?? Number.POSITIVE_INFINITY) <= time;
  }
}
