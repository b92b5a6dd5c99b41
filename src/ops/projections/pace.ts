import { setTimeout as sleep } from "node:timers/promises";
import { healthOf, type ProjectionStatus } from "../../model/projections/projection-status.ts";
import type { Projections } from "../../model/projections/projections.ts";
import { Movement } from "./movement.ts";

const LOOK_EVERY_MS = 500;

export interface PacedStatus extends ProjectionStatus {
  /** Events handled a second. Only while it catches up. */
  rate?: number;
  /** Only while it gains on its input. */
  secondsLeft?: number;
}

function withPace(first: ProjectionStatus | undefined, last: ProjectionStatus, seconds: number): PacedStatus {
  if (healthOf(last) !== "catching-up" || first?.version !== last.version) return last;
  const rate = Math.max(0, last.eventsProcessedAfterRestart - first.eventsProcessedAfterRestart) / seconds;
  const [before, now] =
    first.lag === null || last.lag === null ? [100 - first.progress, 100 - last.progress] : [first.lag, last.lag];
  const secondsLeft = before > now ? Math.ceil((now * seconds) / (before - now)) : undefined;
  return { ...last, rate: Math.round(rate), secondsLeft };
}

/** Looks until each projection that has work waiting has either moved or stalled. With none, it looks once. */
export async function watchPace(look: () => Promise<ProjectionStatus[]>, signal?: AbortSignal): Promise<PacedStatus[]> {
  const movement = new Movement();
  const first = await look();
  const start = performance.now();
  const isUndecided = ({ name, unattended }: ProjectionStatus): boolean =>
    !unattended && movement.isStillSince(name, start);
  let latest = movement.observe(first, start);
  if (!latest.some(isUndecided)) return latest;
  do {
    await sleep(LOOK_EVERY_MS, undefined, { signal });
    latest = movement.observe(await look(), performance.now());
  } while (latest.some(isUndecided));
  const seconds = (performance.now() - start) / 1_000;
  const firsts = new Map(first.map((status) => [status.name, status]));
  return latest.map((status) => withPace(firsts.get(status.name), status, seconds));
}

export async function watchPaceOf(projections: Projections, name: string, signal?: AbortSignal): Promise<PacedStatus> {
  const [status] = await watchPace(async () => [await projections.status(name)], signal);
  return status as PacedStatus;
}
