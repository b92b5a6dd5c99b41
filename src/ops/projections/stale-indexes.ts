// A server builds index streams such as `$ce-order` with system projections, which can lag or be stopped. These
// functions detect when a read of such a stream would be incomplete.

import { setTimeout as sleep } from "node:timers/promises";
import type { Backend } from "../../model/backend.ts";
import { hasCode, isLeaderMissing } from "../../model/errors.ts";
import type { Input } from "../../model/projections/definition.ts";
import {
  healthOf,
  type ProjectionStatus,
  phaseOf,
  type StaleIndex,
} from "../../model/projections/projection-status.ts";
import { indexingProjectionOf, isClearlyBehind, staleIndexAmong } from "../../model/projections/stale-index.ts";
import { cursorOf } from "../../model/streams/events.ts";
import { ALL } from "../../model/streams/stream-names.ts";
import { unlessUnavailable } from "../unless-unavailable.ts";

/** This is longer than a healthy index takes to show a new event in its statistics. */
const CATCH_UP_TIMEOUT_MS = 2_000;
const POLL_INTERVAL_MS = 100;

/** Returns undefined if the server has no such projection or no leader, or will not answer the request. */
function findStatus({ projections }: Backend, name: string): Promise<ProjectionStatus | undefined> {
  return projections
    .status(name)
    .catch((error) =>
      hasCode(error, "unsupported", "access-denied", "not-found") || isLeaderMissing(error)
        ? undefined
        : Promise.reject(error),
    );
}

/** Returns the index, if any, that would make a read of these inputs incomplete right now. */
export async function findStaleIndex(
  backend: Backend,
  inputs: Input[],
  isBehind?: (status: ProjectionStatus) => boolean,
): Promise<StaleIndex | undefined> {
  const statuses = new Map<string, ProjectionStatus | undefined>();
  for (const name of new Set(inputs.flatMap(({ stream }) => indexingProjectionOf(stream) ?? [])))
    statuses.set(name, await findStatus(backend, name));
  // The embedded store keeps indexing categories while `$by_category` is stopped, so a category input is complete.
  const hasCategoriesAnyway =
    phaseOf(statuses.get("$by_category")?.status ?? "") === "stopped" && (await backend.info()).engine !== "server";
  const streams = inputs.filter(({ isCategory }) => !(isCategory && hasCategoriesAnyway)).map(({ stream }) => stream);
  return staleIndexAmong(streams, (name) => statuses.get(name), isBehind);
}

/**
 * Waits briefly for the indexes of these inputs to reach the current end of the log, and returns one that has not.
 * Events that arrive during the wait are ignored. If the user may not read `$all`, only a clear lag is detected.
 */
export async function waitForIndexes(backend: Backend, inputs: Input[]): Promise<StaleIndex | undefined> {
  if (!inputs.some(({ stream }) => indexingProjectionOf(stream))) return undefined;
  const [last] = (await unlessUnavailable(backend.streams.read(ALL, { backwards: true, count: 1 })))?.events ?? [];
  const isBehind = (status: ProjectionStatus): boolean => {
    const [reached] = status.input?.cursors ?? [];
    if (!last || reached === undefined || healthOf(status) !== "catching-up") return isClearlyBehind(status);
    return reached < cursorOf(ALL, last);
  };
  for (const deadline = performance.now() + CATCH_UP_TIMEOUT_MS; ; await sleep(POLL_INTERVAL_MS)) {
    const stale = await findStaleIndex(backend, inputs, isBehind);
    if (stale?.health !== "catching-up" || performance.now() > deadline) return stale;
  }
}

/** Describes a directly read stream as an `Input`, for `findStaleIndex` and `waitForIndexes`. */
export function plainInput(stream: string): Input {
  return { stream, isCategory: false };
}
