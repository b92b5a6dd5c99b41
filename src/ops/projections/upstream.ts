import { mapConcurrently } from "../../model/async/map-concurrently.ts";
import type { Backend } from "../../model/backend.ts";
import { isSystemProjection, type ProjectionStatus } from "../../model/projections/projection-status.ts";
import type { Projections } from "../../model/projections/projections.ts";
import { ALL, isIndexStream, projectionStream } from "../../model/streams/stream-names.ts";
import { UNNAMED_OWNER } from "../../model/streams/streams.ts";
import { findStream } from "../streams/find-stream.ts";
import { unlessUnavailable } from "../unless-unavailable.ts";

/**
 * Returns whether a projection may write to user streams, and true if in doubt. Its results do not count unless the
 * source names a result stream, because they go to system streams by default and no index covers those.
 */
export async function mayWriteUserStreams(projections: Projections, name: string): Promise<boolean> {
  if (isSystemProjection(name)) return false;
  if ((await unlessUnavailable(projections.config(name)))?.emitEnabled ?? true) return true;
  const definition = await projections.definition(name);
  return (definition?.resultStream ?? definition?.partitionResultStreams) !== undefined;
}

/** Returns a test of whether the output of the named projection may appear in a stream, now or later. */
async function writerTestFor(
  { streams, projections }: Backend,
  stream: string,
): Promise<(name: string) => Promise<boolean>> {
  if (isIndexStream(stream)) return async (name) => isSystemProjection(name) || mayWriteUserStreams(projections, name);
  if (stream === ALL) return (name) => mayWriteUserStreams(projections, name);
  const found = await findStream(streams, stream);
  // A stream has a single owner. Any projection may write it only if it does not exist yet or its owner is unknown.
  if (found === "deleted") return async () => false;
  if (found !== "missing" && found.owner !== UNNAMED_OWNER) return async (name) => found.owner === name;
  return async (name) => stream.startsWith(projectionStream(name)) || mayWriteUserStreams(projections, name);
}

/** Returns the projection and every other projection whose output can reach its input, directly or indirectly. */
export async function withPossibleUpstream(
  backend: Backend,
  projection: ProjectionStatus,
  all: ProjectionStatus[],
): Promise<ProjectionStatus[]> {
  const found = new Set([projection]);
  const examined = new Set<string>();
  for (const downstream of found) {
    for (const stream of downstream.input?.streams ?? [ALL]) {
      if (examined.has(stream)) continue;
      examined.add(stream);
      const mayWrite = await writerTestFor(backend, stream);
      const others = all.filter((other) => !found.has(other));
      const areWriters = await mapConcurrently(others, ({ name }) => mayWrite(name));
      for (const writer of others.filter((_, index) => areWriters[index])) found.add(writer);
    }
  }
  return [...found];
}
