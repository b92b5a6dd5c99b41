// Detects a projection that is stuck on a server, so that commands on it no longer complete.

import type { Advice } from "../advice.ts";
import { hasCode } from "../errors.ts";
import { membersOf } from "../json.ts";
import { type RecordedEvent, recordOf } from "../streams/events.ts";
import { projectionStream } from "../streams/stream-names.ts";
import type { Streams } from "../streams/streams.ts";
import { textOf } from "../text/text.ts";
import type { ProjectionStatus } from "./projection-status.ts";

/** A server may not have recorded that a stuck projection was started, in which case it reloads it as stopped. */
export const RESTART_SUBSYSTEM: Advice = [
  { action: { kind: "restart-subsystem" } },
  "Then start it if it comes back stopped.",
];

/** Reads the last event of `$projections-NAME`. Returns undefined if there is none or the user is not an admin. */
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
 * Whether the server has written one version of a projection's definition twice.
 *
 * A server requires the revision of each event in `$projections-NAME` to equal the version in that event. If a command
 * arrives while the previous one is being written, the server writes one version twice. The projection may keep
 * running, but no later command on it completes. Reloading it sets the version to the revision, without writing a new
 * event.
 */
export function hasRepeatedVersion(status: ProjectionStatus, last: RecordedEvent | undefined): boolean {
  if (last?.type !== "$ProjectionUpdated") return false;
  const { version, projectionSubsystemVersion, engineVersion = 1 } = membersOf(textOf(last.data));
  // estui's own events have no `projectionSubsystemVersion`, and number their versions differently. The server's V2
  // engine reports no version.
  if (projectionSubsystemVersion === undefined || engineVersion !== 1 || status.version < 0) return false;
  return typeof version === "number" && Math.max(version, status.version) < last.revision;
}
