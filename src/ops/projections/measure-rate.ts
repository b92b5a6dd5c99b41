import { setTimeout as sleep } from "node:timers/promises";
import { healthOf, type ProjectionStatus } from "../../model/projections/projection-status.ts";
import type { Projections } from "../../model/projections/projections.ts";
import { StallDetector } from "./stall-detector.ts";

const POLL_INTERVAL_MS = 500;

export interface StatusWithRate extends ProjectionStatus {
  /** Events handled per second. Present only while the projection is catching up. */
  rate?: number;
  /** The estimated time to catch up. Present only while the projection's backlog is shrinking. */
  secondsLeft?: number;
}

function withRate(first: ProjectionStatus | undefined, last: ProjectionStatus, seconds: number): StatusWithRate {
  if (healthOf(last) !== "catching-up" || first?.version !== last.version) return last;
  const rate = Math.max(0, last.eventsProcessedAfterRestart - first.eventsProcessedAfterRestart) / seconds;
  const [remainingBefore, remainingNow] =
    first.lag === null || last.lag === null ? [100 - first.progress, 100 - last.progress] : [first.lag, last.lag];
  const secondsLeft =
    remainingBefore > remainingNow ? Math.ceil((remainingNow * seconds) / (remainingBefore - remainingNow)) : undefined;
  return { ...last, rate: Math.round(rate), secondsLeft };
}

/**
 * Polls until every projection with work waiting has either advanced or stalled, and returns the statuses with their
 * catch-up rates. If none has work waiting, it polls only once.
 */
export async function measureRates(
  fetchStatuses: () => Promise<ProjectionStatus[]>,
  signal?: AbortSignal,
): Promise<StatusWithRate[]> {
  const detector = new StallDetector();
  // A server's statistics are from the start of a fetch, which then spends its time on the lags.
  const firstAskedAt = performance.now();
  let askedAt = firstAskedAt;
  const first = await fetchStatuses();
  const start = performance.now();
  const isUndecided = ({ name, unattended }: ProjectionStatus): boolean =>
    !unattended && detector.hasNotAdvancedSince(name, start);
  let latest = detector.observe(first, start);
  if (!latest.some(isUndecided)) return latest;
  do {
    await sleep(Math.max(0, askedAt + POLL_INTERVAL_MS - performance.now()), undefined, { signal });
    askedAt = performance.now();
    latest = detector.observe(await fetchStatuses(), performance.now());
  } while (latest.some(isUndecided));
  const seconds = (askedAt - firstAskedAt) / 1_000;
  const firstByName = new Map(first.map((status) => [status.name, status]));
  return latest.map((status) => withRate(firstByName.get(status.name), status, seconds));
}

export async function measureRate(
  projections: Projections,
  name: string,
  signal?: AbortSignal,
): Promise<StatusWithRate> {
  const [status] = await measureRates(async () => [await projections.status(name)], signal);
  return status as StatusWithRate;
}
