import { setTimeout } from "node:timers/promises";
import type { Backend } from "../../model/backend.ts";
import { healthOf, isLoading, type ProjectionStatus } from "../../model/projections/projection-status.ts";
import { withFeeders } from "./feeders.ts";
import { knownUpstreamOf } from "./flow.ts";

const POLL_MS = { first: 2, most: 100, onServer: 200 };
/** Enough for another process to fold an append made a moment ago, and little to lose when it is far behind. */
const PATIENCE_MS = 2_000;
/** A server takes a moment to load a projection. One that is still loading after this long is wedged. */
const LOADING_MS = 10_000;

export interface WaitOptions {
  /** Whether this backend runs projections when no other process does, so that an unattended one is about to move. */
  takesOver: boolean;
  onProgress?(busy: ProjectionStatus[]): void;
}

export interface Waited {
  projection: ProjectionStatus;
  /** Those that had not come to rest when the time ran out. */
  busy: ProjectionStatus[];
  /** The projection itself, or one that feeds it, when it waits for a system projection that is not running. */
  starved?: ProjectionStatus;
}

interface Look extends Waited {
  runsElsewhere: boolean;
  isOnServer: boolean;
}

function isStarved(status: ProjectionStatus): boolean {
  return (
    healthOf(status) === "stalled" && !status.unattended && status.staleIndex !== undefined && !isLoading(status.status)
  );
}

/** To wait longer for a projection that may be a feeder does no harm, but only a known feeder can fail the wait. */
async function findStarved(
  backend: Backend,
  projection: ProjectionStatus,
  all: ProjectionStatus[],
): Promise<ProjectionStatus | undefined> {
  if (isStarved(projection)) return projection;
  if (healthOf(projection) !== "caught-up" || !all.some(isStarved)) return undefined;
  const upstream = await knownUpstreamOf(backend, projection.name);
  return all.find((other) => isStarved(other) && upstream.has(other.name));
}

async function look(
  backend: Backend,
  name: string,
  { takesOver }: WaitOptions,
  scope: "feeders" | "all-that-run-here",
): Promise<Look> {
  const { engine } = await backend.info();
  const isOnServer = engine === "server";
  const runsElsewhere = isOnServer || engine === "another-process";
  const all = await backend.projections.list({ withLag: true });
  const projection = all.find((other) => other.name === name) ?? (await backend.projections.status(name));
  const isAboutToRun = ({ unattended, stateReason }: ProjectionStatus): boolean =>
    unattended === true && stateReason === "" && takesOver && !runsElsewhere;
  const isBusy = (other: ProjectionStatus): boolean =>
    healthOf(other) === "catching-up" || (healthOf(other) === "stalled" && isAboutToRun(other));

  let busy: ProjectionStatus[];
  if (scope === "all-that-run-here" && !runsElsewhere) busy = all.filter(isBusy);
  else if (isBusy(projection)) busy = [projection];
  else if (healthOf(projection) !== "caught-up" || !all.some(isBusy)) busy = [];
  else busy = (await withFeeders(backend, projection, all)).filter(isBusy);
  const starved = busy.length > 0 ? undefined : await findStarved(backend, projection, all);
  return { projection, busy, starved, runsElsewhere, isOnServer };
}

async function poll(
  next: () => Promise<Look>,
  { onProgress }: WaitOptions,
  limitMs: (latest: Look) => number,
): Promise<Waited> {
  const start = performance.now();
  for (let pause = POLL_MS.first; ; pause = Math.min(pause * 1.5, POLL_MS.most)) {
    const latest = await next();
    const elapsedMs = performance.now() - start;
    const mayStillLoad = isLoading(latest.projection.status) && elapsedMs < LOADING_MS;
    if ((latest.busy.length === 0 && !mayStillLoad) || elapsedMs >= limitMs(latest)) return latest;
    if (latest.busy.length > 0) onProgress?.(latest.busy);
    await setTimeout(latest.isOnServer ? POLL_MS.onServer : pause);
  }
}

/** Waits until a projection can go no further: it and all that feed it are caught up, or it is not running. */
export function waitForProjection(
  backend: Backend,
  name: string,
  options: WaitOptions & { timeoutMs?: number },
): Promise<Waited> {
  return poll(
    () => look(backend, name, options, "feeders"),
    options,
    () => options.timeoutMs ?? Number.POSITIVE_INFINITY,
  );
}

/** Runs every projection to rest before one is read. When another process runs them, it waits only a moment. */
export async function bringUpToDate(backend: Backend, name: string, options: WaitOptions): Promise<Waited> {
  return poll(
    () => look(backend, name, options, "all-that-run-here"),
    options,
    ({ runsElsewhere }) => (runsElsewhere ? PATIENCE_MS : Number.POSITIVE_INFINITY),
  );
}
