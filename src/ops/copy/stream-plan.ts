import type { Streams } from "../../model/backend.ts";
import { END_OF_STREAM, type RecordedEvent } from "../../model/events.ts";
import { retentionOf } from "../../model/stream-metadata.ts";
import { findStream } from "../find-stream.ts";
import { firstShown } from "./same-event.ts";

export type EventOmission = "hidden" | "emitted" | "owned-in-target" | "deleted-in-target";

/** What is to be done with one stream of the source. */
export interface StreamPlan {
  /** Why none of it is copied. */
  omission?: EventOmission;
  /** The revision of the first event to copy. */
  from: number;
  /** Kept only where metadata needs it, as there is a plan for every stream. */
  first?: RecordedEvent;
  metadata?: string;
}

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
  if (here !== "missing" && here.owner !== undefined && rebuildsEmitted) return omitted("emitted");
  const [first, metadata] = await Promise.all([firstShown(source, stream), source.metadata(stream)]);
  if (retentionOf(metadata ?? "").truncateBefore === END_OF_STREAM) return omitted("hidden");
  if (there === "deleted") return omitted("deleted-in-target");
  if (there !== "missing" && there.owner !== undefined) return omitted("owned-in-target");
  const from = first?.revision ?? END_OF_STREAM;
  // A store starts a stream part-way only when it has metadata, and links into the stream then still fit.
  if (first && from > 0 && there === "missing" && (await target.metadata(stream)) === undefined) {
    await target.setMetadata(stream, "{}");
  }
  return metadata === undefined ? { from } : { from, first, metadata };
}
