import { hasCode } from "../errors.ts";
import { membersOf } from "../json.ts";
import { type RecordedEvent, recordOf } from "../streams/events.ts";
import { projectionStream } from "../streams/stream-names.ts";
import type { Streams } from "../streams/streams.ts";
import { textOf } from "../text/text.ts";
import type { ProjectionStatus } from "./projection-status.ts";

/** A server may not have recorded that a wedged projection was started, and then loads it as stopped. */
export const RESTART_SUBSYSTEM = "Run estui projection restart-subsystem, and then start it if it comes back stopped.";

/** The last event of `$projections-NAME`. Undefined when there is none, or the user is not an admin. */
export async function lastDefinitionEvent(
  streams: Pick<Streams, "read">,
  name: string,
): Promise<RecordedEvent | undefined> {
  try {
    const [last] = (await streams.read(projectionStream(name), { backwards: true, count: 1 })).events;
    return last && recordOf(last);
  } catch (error) {
    if (hasCode(error, "access-denied", "stream-not-found", "stream-deleted", "invalid")) return undefined;
    throw error;
  }
}

/**
 * A server requires each event of `$projections-NAME` to lie at the revision that is its version. A command that
 * arrives while the previous one is being written makes it write one version twice. The projection may go on running,
 * but no later command on it completes. Loading it again sets the version to the revision, without a new event.
 */
export function hasRepeatedVersion(status: ProjectionStatus, last: RecordedEvent | undefined): boolean {
  if (last?.type !== "$ProjectionUpdated") return false;
  const { version, projectionSubsystemVersion, engineVersion = 1 } = membersOf(textOf(last.data));
  // estui's own events lack that key, and number their versions differently. Engine V2 reports no version.
  if (projectionSubsystemVersion === undefined || engineVersion !== 1 || status.version < 0) return false;
  return typeof version === "number" && Math.max(version, status.version) < last.revision;
}
