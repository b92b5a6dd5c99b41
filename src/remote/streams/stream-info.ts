import { hasCode } from "../../model/errors.ts";
import { cursorOf, projectionIdOf, recordOf } from "../../model/streams/events.ts";
import { ALL, PROJECTION_REGISTRY } from "../../model/streams/stream-names.ts";
import { type StreamInfo, type Streams, UNNAMED_OWNER } from "../../model/streams/streams.ts";
import { textOf } from "../../model/text/text.ts";

type StreamReader = Pick<Streams, "read">;

/**
 * Returns the name of the projection that emitted an event. The event identifies it by the revision at which it was
 * registered in `$projections-$all`, which only admins can read.
 */
export async function findProjectionName(streams: StreamReader, id: number | undefined): Promise<string | undefined> {
  if (id === undefined) return undefined;
  try {
    const { events } = await streams.read(PROJECTION_REGISTRY, { from: id, count: 1_000 });
    const [created, ...later] = events.map(recordOf).map(({ type, data }) => ({ type, name: textOf(data) }));
    const isDeleted = later.some(({ type, name }) => type === "$ProjectionDeleted" && name === created?.name);
    return created?.type === "$ProjectionCreated" && !isDeleted ? created.name : undefined;
  } catch (error) {
    if (hasCode(error, "access-denied")) return UNNAMED_OWNER;
    if (hasCode(error, "stream-not-found")) return undefined;
    throw error;
  }
}

/**
 * Derives a stream's info from its first and last events. If all of its events are hidden, its revision is unknown and
 * is reported as -1.
 */
export async function readStreamInfo(streams: StreamReader, stream: string): Promise<StreamInfo> {
  const [last] = (await streams.read(stream, { backwards: true, count: 1 })).events;
  if (!last) return { stream, revision: -1, events: 0 };
  const record = recordOf(last);
  const info = { stream, revision: cursorOf(stream, last), lastWrite: record.created };
  if (stream === ALL) return { ...info, events: null };
  const [first = last] = record.revision === 0 ? [] : (await streams.read(stream, { count: 1 })).events;
  return {
    ...info,
    events: Math.max(0, record.revision - recordOf(first).revision + 1),
    owner: await findProjectionName(streams, projectionIdOf(record)),
  };
}
