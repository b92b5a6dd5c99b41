import { setTimeout as sleep } from "node:timers/promises";
import type { Backend } from "../model/backend.ts";
import type { Input } from "../model/definition.ts";
import { hasCode } from "../model/errors.ts";
import { type ProjectionStatus, phaseOf, type StaleIndex } from "../model/projection-status.ts";
import { indexerOf, staleIndexAmong } from "../model/stale-index.ts";

/** A server indexes an event within milliseconds, so an index that is only that far behind is waited for. */
const CATCH_UP_MS = 2_000;
const POLL_MS = 200;

/** Undefined too where the server has no such projection, or will not tell. */
function statusIfTold({ projections }: Backend, name: string): Promise<ProjectionStatus | undefined> {
  return projections
    .status(name)
    .catch((error) =>
      hasCode(error, "unsupported", "access-denied", "not-found") ? undefined : Promise.reject(error),
    );
}

/** The index that keeps a read of these inputs from being complete right now, if there is one. */
export async function findStaleIndex(backend: Backend, inputs: Input[]): Promise<StaleIndex | undefined> {
  const statuses = new Map<string, ProjectionStatus | undefined>();
  for (const name of new Set(inputs.flatMap(({ stream }) => indexerOf(stream) ?? [])))
    statuses.set(name, await statusIfTold(backend, name));
  // The embedded store goes on indexing categories while `$by_category` is stopped, and gives a fold all of them.
  const isFedAnyway =
    phaseOf(statuses.get("$by_category")?.status ?? "") === "stopped" && (await backend.info()).engine !== "server";
  const streams = inputs.filter(({ isCategory }) => !(isCategory && isFedAnyway)).map(({ stream }) => stream);
  return staleIndexAmong(streams, (name) => statuses.get(name));
}

/** Like `findStaleIndex`, but it first gives an index that is catching up a moment to do so. */
export async function waitForIndexes(backend: Backend, inputs: Input[]): Promise<StaleIndex | undefined> {
  for (const deadline = performance.now() + CATCH_UP_MS; ; await sleep(POLL_MS)) {
    const stale = await findStaleIndex(backend, inputs);
    if (stale?.health !== "catching-up" || performance.now() > deadline) return stale;
  }
}

/** A stream as the input of a plain read. */
export function plainInput(stream: string): Input {
  return { stream, isCategory: false };
}
