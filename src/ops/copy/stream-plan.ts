import { mapConcurrently } from "../../model/async/map-concurrently.ts";
import { END_OF_STREAM, type RecordedEvent } from "../../model/streams/events.ts";
import { retentionOf } from "../../model/streams/stream-metadata.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { findStream, isNamedOwner } from "../streams/find-stream.ts";
import { findFirstEvent } from "./same-event.ts";
import { holdsSubscriptionState } from "./subscriptions/state-streams.ts";

/** Why events are not copied. `hidden` events are those that the source has deleted or truncated. */
export type EventOmission = "hidden" | "emitted" | "owned-in-target" | "deleted-in-target" | "subscription-state";

/** How one stream of the source is to be copied. */
export interface StreamPlan {
  /** The reason, if the whole stream is omitted. */
  omission?: EventOmission;
  /** The revision of the first event to copy. */
  from: number;
  /** The metadata to write once the events have been copied. */
  metadata?: PendingMetadata;
}

export interface PendingMetadata {
  json: string;
  /** The stream's first visible event in the source. */
  first?: Pick<RecordedEvent, "revision" | "id">;
}

/** This many plans take a few megabytes, and are enough that a stream is seldom planned twice. */
const MAX_RECENT_PLANS = 100_000;
const COPY_WHOLE_STREAM: StreamPlan = { from: 0 };

function omitStream(omission: EventOmission): StreamPlan {
  return { omission, from: END_OF_STREAM };
}

/**
 * Decides which events of a stream to copy. Deleted and truncated events are omitted. A server would assign them new
 * times and revisions, which would either make them visible again, or hide them so that a repeated copy cannot tell
 * that they are there.
 */
export async function planStream(
  source: Streams,
  target: Streams,
  stream: string,
  { rebuildsEmitted }: { rebuildsEmitted: boolean },
): Promise<StreamPlan> {
  if (holdsSubscriptionState(stream)) return omitStream("subscription-state");
  const [inSource, inTarget] = await Promise.all([findStream(source, stream), findStream(target, stream)]);
  if (inSource === "deleted") return omitStream("hidden");
  if (inSource !== "missing" && isNamedOwner(inSource.owner) && rebuildsEmitted) return omitStream("emitted");
  const json = await source.metadata(stream);
  if (retentionOf(json ?? "").truncateBefore === END_OF_STREAM) return omitStream("hidden");
  if (inTarget === "deleted") return omitStream("deleted-in-target");
  if (inTarget !== "missing" && inTarget.owner !== undefined) return omitStream("owned-in-target");
  if (json === undefined && inSource !== "missing" && inSource.events === inSource.revision + 1)
    return COPY_WHOLE_STREAM;
  const first = await findFirstEvent(source, stream);
  const from = first?.revision ?? END_OF_STREAM;
  // The embedded store starts a stream above revision 0 only if it has metadata. Keeping revisions keeps links valid.
  if (first && from > 0 && inTarget === "missing" && (await target.metadata(stream)) === undefined) {
    await target.setMetadata(stream, "{}");
  }
  return json === undefined ? { from } : { from, metadata: { json, first: first && { revision: from, id: first.id } } };
}

/**
 * Caches the plans of recently seen streams. A plan with pending metadata is never evicted; any other can be
 * recomputed.
 */
export class StreamPlanCache {
  readonly withMetadata = new Map<string, StreamPlan>();
  private recent = new Map<string, StreamPlan>();
  private older = new Map<string, StreamPlan>();

  constructor(
    private readonly createPlan: (stream: string) => Promise<StreamPlan>,
    private readonly maxRecent: number = MAX_RECENT_PLANS,
  ) {}

  async getAll(streams: string[]): Promise<Map<string, StreamPlan>> {
    if (this.recent.size >= this.maxRecent) [this.older, this.recent] = [this.recent, new Map()];
    const plans = new Map<string, StreamPlan>();
    const unplanned: string[] = [];
    for (const stream of new Set(streams)) {
      const cached = this.withMetadata.get(stream) ?? this.recent.get(stream) ?? this.older.get(stream);
      if (cached) plans.set(stream, cached);
      else unplanned.push(stream);
    }
    await mapConcurrently(unplanned, async (stream) => plans.set(stream, await this.createPlan(stream)));
    for (const [stream, plan] of plans) (plan.metadata ? this.withMetadata : this.recent).set(stream, plan);
    return plans;
  }
}
