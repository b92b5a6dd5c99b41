import { END_OF_STREAM, type RecordedEvent } from "../../model/streams/events.ts";
import { retentionOf } from "../../model/streams/stream-metadata.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { mapFewAtOnce } from "../at-once.ts";
import { findStream, isNamedOwner } from "../streams/find-stream.ts";
import { firstShown } from "./same-event.ts";

export type EventOmission = "hidden" | "emitted" | "owned-in-target" | "deleted-in-target";

/** What is to be done with one stream of the source. */
export interface StreamPlan {
  /** Why none of it is copied. */
  omission?: EventOmission;
  /** The revision of the first event to copy. */
  from: number;
  /** To be written once the events are there. */
  metadata?: PendingMetadata;
}

export interface PendingMetadata {
  json: string;
  /** The first event that the source shows. */
  first?: Pick<RecordedEvent, "revision" | "id">;
}

/** Enough that a stream is seldom planned twice, in a few megabytes. */
const PLANS_KEPT = 100_000;
const WHOLE: StreamPlan = { from: 0 };

function omitted(omission: EventOmission): StreamPlan {
  return { omission, from: END_OF_STREAM };
}

/**
 * Events that a stream no longer shows are left out. A server would give them new times and revisions, and so show them
 * again; or hide them where a second run cannot see that they are there.
 */
export async function planStream(
  source: Streams,
  target: Streams,
  stream: string,
  { rebuildsEmitted }: { rebuildsEmitted: boolean },
): Promise<StreamPlan> {
  const [here, there] = await Promise.all([findStream(source, stream), findStream(target, stream)]);
  if (here === "deleted") return omitted("hidden");
  if (here !== "missing" && isNamedOwner(here.owner) && rebuildsEmitted) return omitted("emitted");
  const json = await source.metadata(stream);
  if (retentionOf(json ?? "").truncateBefore === END_OF_STREAM) return omitted("hidden");
  if (there === "deleted") return omitted("deleted-in-target");
  if (there !== "missing" && there.owner !== undefined) return omitted("owned-in-target");
  if (json === undefined && here !== "missing" && here.events === here.revision + 1) return WHOLE;
  const first = await firstShown(source, stream);
  const from = first?.revision ?? END_OF_STREAM;
  // A store starts a stream part-way only when it has metadata, and links into the stream then still fit.
  if (first && from > 0 && there === "missing" && (await target.metadata(stream)) === undefined) {
    await target.setMetadata(stream, "{}");
  }
  return json === undefined ? { from } : { from, metadata: { json, first: first && { revision: from, id: first.id } } };
}

/** The plans of the streams that were met lately, and every plan with metadata. Any other can be made again. */
export class StreamPlans {
  readonly withMetadata = new Map<string, StreamPlan>();
  private recent = new Map<string, StreamPlan>();
  private older = new Map<string, StreamPlan>();

  constructor(
    private readonly make: (stream: string) => Promise<StreamPlan>,
    private readonly kept: number = PLANS_KEPT,
  ) {}

  async of(streams: string[]): Promise<Map<string, StreamPlan>> {
    if (this.recent.size >= this.kept) [this.older, this.recent] = [this.recent, new Map()];
    const plans = new Map<string, StreamPlan>();
    const unplanned: string[] = [];
    for (const stream of new Set(streams)) {
      const known = this.withMetadata.get(stream) ?? this.recent.get(stream) ?? this.older.get(stream);
      if (known) plans.set(stream, known);
      else unplanned.push(stream);
    }
    await mapFewAtOnce(unplanned, async (stream) => plans.set(stream, await this.make(stream)));
    for (const [stream, plan] of plans) (plan.metadata ? this.withMetadata : this.recent).set(stream, plan);
    return plans;
  }
}
