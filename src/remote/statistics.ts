import type { Input, Tag } from "../model/definition.ts";
import type { ProjectionMode, ProjectionStatus } from "../model/projection-status.ts";
import { ALL } from "../model/stream-names.ts";
import { memberOf } from "../wire/http-projections.ts";

/** A server leaves out what is null, and gives a progress of -1 before it has one. */
export function statusOfJson(json: unknown): ProjectionStatus {
  const text = (key: string): string => String(memberOf(json, key) ?? "");
  const count = (key: string): number => Number(memberOf(json, key) ?? 0);
  return {
    name: text("name"),
    effectiveName: text("effectiveName"),
    status: text("status"),
    stateReason: text("stateReason"),
    checkpointStatus: text("checkpointStatus"),
    mode: text("mode") as ProjectionMode,
    progress: Math.max(0, count("progress")),
    position: text("position"),
    lastCheckpoint: text("lastCheckpoint"),
    coreProcessingTime: count("coreProcessingTime"),
    readsInProgress: count("readsInProgress"),
    writesInProgress: count("writesInProgress"),
    partitionsCached: count("partitionsCached"),
    eventsProcessedAfterRestart: count("eventsProcessedAfterRestart"),
    bufferedEvents: count("bufferedEvents"),
    writePendingEventsBeforeCheckpoint: count("writePendingEventsBeforeCheckpoint"),
    writePendingEventsAfterCheckpoint: count("writePendingEventsAfterCheckpoint"),
    version: count("version"),
    epoch: count("epoch"),
    lag: null,
  };
}

/** The reverse of `tagText`, by the names of the inputs, as a name may hold anything. Undefined if one is missing. */
export function tagOfText(inputs: Input[], position: string): Tag | undefined {
  const tag: Tag = new Map();
  for (const { stream } of inputs) {
    const label = stream === ALL ? "C:" : `${stream}: `;
    const at = `; ${position}`.indexOf(`; ${label}`);
    const cursor = at < 0 ? undefined : /^-?\d+/.exec(position.slice(at + label.length))?.[0];
    if (cursor === undefined) return undefined;
    tag.set(stream, Number(cursor));
  }
  return tag;
}
