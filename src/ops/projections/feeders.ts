import type { Backend } from "../../model/backend.ts";
import { isSystemProjection, type ProjectionStatus } from "../../model/projections/projection-status.ts";
import type { Projections } from "../../model/projections/projections.ts";
import { ALL, isIndexStream, projectionStream } from "../../model/streams/stream-names.ts";
import { UNNAMED_OWNER } from "../../model/streams/streams.ts";
import { findStream } from "../streams/find-stream.ts";
import { unlessUnavailable } from "../unless-unavailable.ts";

/** Errs towards yes. Results stay among the system streams, which no index covers, unless the source names a stream. */
async function mayWriteUserStreams(projections: Projections, name: string): Promise<boolean> {
  if (isSystemProjection(name)) return false;
  if ((await unlessUnavailable(projections.config(name)))?.emitEnabled ?? true) return true;
  const definition = await projections.definition(name);
  return (definition?.resultStream ?? definition?.partitionResultStreams) !== undefined;
}

export async function mayWrite({ streams, projections }: Backend, name: string, stream: string): Promise<boolean> {
  if (isIndexStream(stream) && isSystemProjection(name)) return true;
  if (stream === ALL || isIndexStream(stream)) return mayWriteUserStreams(projections, name);
  const found = await findStream(streams, stream);
  // A stream has one writer, so only one that does not exist yet, or whose writer is not known, is open to all.
  if (found === "deleted") return false;
  if (found !== "missing" && found.owner !== UNNAMED_OWNER) return found.owner === name;
  return stream.startsWith(projectionStream(name)) || mayWriteUserStreams(projections, name);
}

/** The projection and every other whose output can reach its input, directly or through a third. */
export async function withFeeders(
  backend: Backend,
  projection: ProjectionStatus,
  all: ProjectionStatus[],
): Promise<ProjectionStatus[]> {
  const found = new Set([projection]);
  for (const fed of found) {
    for (const stream of fed.input?.streams ?? [ALL]) {
      for (const other of all) {
        if (!found.has(other) && (await mayWrite(backend, other.name, stream))) found.add(other);
      }
    }
  }
  return [...found];
}
