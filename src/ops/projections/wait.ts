import { setTimeout } from "node:timers/promises";
import type { Backend } from "../../model/backend.ts";
import { healthOf, isLoading, type ProjectionStatus } from "../../model/projections/projection-status.ts";
import { findKnownUpstream } from "./flow.ts";
import { measureForWait, type WaitScope } from "./measure-for-wait.ts";
import { withPossibleUpstream } from "./upstream.ts";

const POLL_INTERVAL_MS = { first: 2, max: 100, onServer: 200 };
/**
 * This is long enough for another process to fold a recent append, and wastes little time if that process is far
 * behind.
 */
const OTHER_PROCESS_TIMEOUT_MS = 2_000;
/** A server takes a moment to load a projection. One that is still loading after this long is stuck. */
const LOAD_TIMEOUT_MS = 10_000;

/** Engine V2 publishes its statistics once a second, so it takes this long to see whether its count still rises. */
const V2_OBSERVATION_MS = 1_300;

export interface WaitOptions {
  /**
   * Whether this backend runs projections if no other process does. If so, an unattended projection is about to run.
   */
  takesOver: boolean;
  onProgress?(busy: ProjectionStatus[]): void;
}

export interface WaitResult {
  projection: ProjectionStatus;
  /** The projections that were still working when the wait timed out. */
  busy: ProjectionStatus[];
  /** The projection itself, or one upstream of it, if it is stalled on a system projection that is not running. */
  blockedByIndex?: ProjectionStatus;
}

interface PollResult extends WaitResult {
  runsElsewhere: boolean;
  isOnServer: boolean;
}

function isBlockedByIndex(status: ProjectionStatus): boolean {
  return (
    healthOf(status) === "stalled" && !status.unattended && status.staleIndex !== undefined && !isLoading(status.status)
  );
}

/**
 * Finds a projection that a stale index blocks: this one, or one that is known to be upstream of it. Waiting for a
 * projection that is only possibly upstream does no harm, but such a projection must not fail the wait.
 */
async function findBlockedByIndex(
  backend: Backend,
  projection: ProjectionStatus,
  all: ProjectionStatus[],
): Promise<ProjectionStatus | undefined> {
  if (isBlockedByIndex(projection)) return projection;
  if (healthOf(projection) !== "caught-up" || !all.some(isBlockedByIndex)) return undefined;
  const upstream = await findKnownUpstream(backend, projection.name);
  return all.find((other) => isBlockedByIndex(other) && upstream.has(other.name));
}

async function pollOnce(
  backend: Backend,
  name: string,
  { takesOver }: WaitOptions,
  scope: WaitScope,
): Promise<PollResult> {
  const [{ engine }, all] = await Promise.all([backend.info(), measureForWait(backend.projections, name, scope)]);
  const isOnServer = engine === "server";
  const runsElsewhere = isOnServer || engine === "another-process";
  const projection = all.find((other) => other.name === name) ?? (await backend.projections.status(name));
  const isAboutToRun = ({ unattended, stateReason }: ProjectionStatus): boolean =>
    unattended === true && stateReason === "" && takesOver && !runsElsewhere;
  const isBusy = (other: ProjectionStatus): boolean =>
    healthOf(other) === "catching-up" || (healthOf(other) === "stalled" && isAboutToRun(other));

  let busy: ProjectionStatus[];
  if (scope === "all-that-run-here" && !runsElsewhere) busy = all.filter(isBusy);
  else if (isBusy(projection)) busy = [projection];
  else if (healthOf(projection) !== "caught-up" || !all.some(isBusy)) busy = [];
  else busy = (await withPossibleUpstream(backend, projection, all)).filter(isBusy);
  const blockedByIndex = busy.length > 0 ? undefined : await findBlockedByIndex(backend, projection, all);
  return { projection, busy, blockedByIndex, runsElsewhere, isOnServer };
}

/** Whether a V2 projection that seems caught up may yet turn out to be behind, or to have faulted. */
function needsLongerLook(projection: ProjectionStatus, elapsedMs: number): boolean {
  const { v2 } = projection;
  if (!v2 || healthOf(projection) !== "caught-up") return false;
  return v2.faultSearch === "running" || (!v2.isLagExact && elapsedMs < V2_OBSERVATION_MS);
}

async function pollUntilIdle(
  next: () => Promise<PollResult>,
  { onProgress }: WaitOptions,
  timeoutFor: (latest: PollResult) => number,
): Promise<WaitResult> {
  const start = performance.now();
  for (let intervalMs = POLL_INTERVAL_MS.first; ; intervalMs = Math.min(intervalMs * 1.5, POLL_INTERVAL_MS.max)) {
    const latest = await next();
    const elapsedMs = performance.now() - start;
    const mayStillLoad = isLoading(latest.projection.status) && elapsedMs < LOAD_TIMEOUT_MS;
    const isUndecided = mayStillLoad || needsLongerLook(latest.projection, elapsedMs);
    if ((latest.busy.length === 0 && !isUndecided) || elapsedMs >= timeoutFor(latest)) return latest;
    if (latest.busy.length > 0) onProgress?.(latest.busy);
    await setTimeout(latest.isOnServer ? POLL_INTERVAL_MS.onServer : intervalMs);
  }
}

/** Waits until a projection can go no further: it and its upstream projections are caught up, or it is not running. */
export function waitForProjection(
  backend: Backend,
  name: string,
  options: WaitOptions & { timeoutMs?: number },
): Promise<WaitResult> {
  return pollUntilIdle(
    () => pollOnce(backend, name, options, "upstream"),
    options,
    () => options.timeoutMs ?? Number.POSITIVE_INFINITY,
  );
}

/**
 * Waits for all projections to catch up before one of them is read. If another process or a server runs them, it waits
 * only briefly, and only for the named projection and those upstream of it.
 */
export async function bringUpToDate(backend: Backend, name: string, options: WaitOptions): Promise<WaitResult> {
  return pollUntilIdle(
    () => pollOnce(backend, name, options, "all-that-run-here"),
    options,
    ({ runsElsewhere }) => (runsElsewhere ? OTHER_PROCESS_TIMEOUT_MS : Number.POSITIVE_INFINITY),
  );
}
