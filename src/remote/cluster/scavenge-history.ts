import { newScavenge, type Scavenge, type ScavengeProgress, type ScavengeState } from "../../model/cluster/scavenge.ts";
import { hasCode } from "../../model/errors.ts";
import { membersOf } from "../../model/json.ts";
import type { RecordedEvent } from "../../model/streams/events.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { textOf } from "../../model/text/text.ts";
import { numberOrNull } from "../../wire/http-stats.ts";

const HISTORY_STREAM = "$scavenges";
/** Reaches the start of a long scavenge, behind the records of the shorter ones that other nodes ran meanwhile. */
const EXTRA_RECORDS = 50;

const STATES = new Map<unknown, ScavengeState>([
  ["Success", "completed"],
  ["Stopped", "stopped"],
  ["Errored", "failed"],
  ["Failed", "failed"],
  ["Interrupted", "interrupted"],
  ["InProgress", "running"],
]);

export function scavengeStateOf(result: unknown): ScavengeState {
  return STATES.get(result) ?? "unknown";
}

/** Parses a .NET time span, such as `1.02:03:04.5`. */
function parseTimeSpan(text: unknown): number | null {
  const match = /^(?:(\d+)\.)?(\d+):(\d+):([\d.]+)$/.exec(String(text));
  if (!match) return null;
  const [days = 0, hours = 0, minutes = 0, seconds = 0] = match.slice(1).map((part) => Number(part ?? 0));
  return Math.round((((days * 24 + hours) * 60 + minutes) * 60 + seconds) * 1000);
}

/** Folds the records, which are given oldest first, into one entry for each scavenge. */
function foldRecords(records: RecordedEvent[]): Scavenge[] {
  const scavenges = new Map<string, Scavenge>();
  for (const { type, data, created } of records) {
    const { scavengeId: id, nodeEndpoint, result, error, timeTaken, spaceSaved } = membersOf(textOf(data));
    if (typeof id !== "string") continue;
    // .NET writes an endpoint that has a host name as `Unspecified/host:port`.
    const scavenge = scavenges.get(id) ?? newScavenge(id, String(nodeEndpoint).replace(/^\w+\//, ""), "unknown");
    if (type === "$scavengeStarted") scavenges.set(id, { ...scavenge, startedAt: created });
    if (type !== "$scavengeCompleted") continue;
    const durationMs = parseTimeSpan(timeTaken);
    scavenges.set(id, {
      ...scavenge,
      state: scavengeStateOf(result),
      startedAt: scavenge.startedAt ?? (durationMs === null ? null : created - durationMs),
      durationMs,
      bytes: numberOrNull(spaceSaved),
      error: typeof error === "string" && error !== "" ? error : null,
    });
  }
  return [...scavenges.values()];
}

/** Reads the latest scavenges, newest first. Each `node` is an internal address, and one with no end is `unknown`. */
export async function readScavengeHistory(streams: Pick<Streams, "read">, count: number): Promise<Scavenge[]> {
  try {
    const options = { backwards: true, count: 2 * count + EXTRA_RECORDS, resolveLinks: true };
    const { events } = await streams.read(HISTORY_STREAM, options);
    const scavenges = foldRecords(events.flatMap(({ event }) => event ?? []).reverse()).reverse();
    return scavenges.sort((one, other) => (other.startedAt ?? 0) - (one.startedAt ?? 0));
  } catch (error) {
    if (hasCode(error, "stream-not-found", "stream-deleted")) return [];
    throw error;
  }
}

function progressOf({ type, data }: RecordedEvent): ScavengeProgress | undefined {
  if (type === "$scavengeIndexCompleted") return { phase: "index" };
  const chunk = numberOrNull(membersOf(textOf(data)).chunkEndNumber);
  return chunk === null ? undefined : { phase: type === "$scavengeMergeCompleted" ? "merge" : "chunks", chunk };
}

/** Reads the last step of a running scavenge from its own stream. */
export async function readScavengeProgress(
  streams: Pick<Streams, "read">,
  id: string,
): Promise<ScavengeProgress | undefined> {
  try {
    const { events } = await streams.read(`${HISTORY_STREAM}-${id}`, { backwards: true, count: 1 });
    return events[0]?.event ? progressOf(events[0].event) : undefined;
  } catch (error) {
    // The node writes the stream and its access list through the leader, so either may be missing.
    if (hasCode(error, "stream-not-found", "access-denied")) return undefined;
    throw error;
  }
}
