import { setTimeout as sleep } from "node:timers/promises";
import type { Backend } from "../../model/backend.ts";
import { hasCode } from "../../model/errors.ts";
import type { Input } from "../../model/projections/definition.ts";
import {
  healthOf,
  type ProjectionStatus,
  phaseOf,
  type StaleIndex,
} from "../../model/projections/projection-status.ts";
import { indexerOf, isClearlyBehind, staleIndexAmong } from "../../model/projections/stale-index.ts";
import { cursorOf } from "../../model/streams/events.ts";
import { ALL } from "../../model/streams/stream-names.ts";
import { unlessUnavailable } from "../unless-unavailable.ts";

/** Longer than the statistics of an index that keeps up take to show an event. */
const CATCH_UP_MS = 2_000;
const POLL_MS = 100;

/** Undefined too where the server has no such projection, or will not tell. */
function statusIfTold({ projections }: Backend, name: string): Promise<ProjectionStatus | undefined> {
  return projections
    .status(name)
    .catch((error) =>
      hasCode(error, "unsupported", "access-denied", "not-found") ? undefined : Promise.reject(error),
    );
}

/** The index that keeps a read of these inputs from being complete right now, if there is one. */
export async function findStaleIndex(
  backend: Backend,
  inputs: Input[],
  isBehind?: (status: ProjectionStatus) => boolean,
): Promise<StaleIndex | undefined> {
  const statuses = new Map<string, ProjectionStatus | undefined>();
  for (const name of new Set(inputs.flatMap(({ stream }) => indexerOf(stream) ?? [])))
    statuses.set(name, await statusIfTold(backend, name));
  // The embedded store goes on indexing categories while `$by_category` is stopped, and gives a fold all of them.
  const isFedAnyway =
    phaseOf(statuses.get("$by_category")?.status ?? "") === "stopped" && (await backend.info()).engine !== "server";
  const streams = inputs.filter(({ isCategory }) => !(isCategory && isFedAnyway)).map(({ stream }) => stream);
  return staleIndexAmong(streams, (name) => statuses.get(name), isBehind);
}

/**
 * Gives the indexes of these inputs a moment to reach the events that are in the log now, and tells of one that has not.
 * Events that arrive meanwhile do not count. A user who may not read the log learns only of a clear lag.
 */
export async function waitForIndexes(backend: Backend, inputs: Input[]): Promise<StaleIndex | undefined> {
  if (!inputs.some(({ stream }) => indexerOf(stream))) return undefined;
  const [last] = (await unlessUnavailable(backend.streams.read(ALL, { backwards: true, count: 1 })))?.events ?? [];
  const isBehind = (status: ProjectionStatus): boolean => {
    const [reached] = status.input?.cursors ?? [];
    if (!last || reached === undefined || healthOf(status) !== "catching-up") return isClearlyBehind(status);
    return reached < cursorOf(ALL, last);
  };
  for (const deadline = performance.now() + CATCH_UP_MS; ; await sleep(POLL_MS)) {
    const stale = await findStaleIndex(backend, inputs, isBehind);
    if (stale?.health !== "catching-up" || performance.now() > deadline) return stale;
  }
}

/** A stream as the input of a plain read. */
export function plainInput(stream: string): Input {
  return { stream, isCategory: false };
}
