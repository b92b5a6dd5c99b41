import { mapConcurrently } from "../../model/async/map-concurrently.ts";
import { hasCode } from "../../model/errors.ts";
import type { RecordedEvent } from "../../model/streams/events.ts";
import { describedStreamOf, isMetadataStream } from "../../model/streams/stream-names.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { copyMetadata } from "./copy-metadata.ts";
import { type CopiedLink, findLinks, findSuspectLinks } from "./links.ts";
import { type EventOmission, planStream, type StreamPlan, StreamPlanCache } from "./stream-plan.ts";

export interface StreamsCopyReport {
  copied: number;
  /** The number of events that the target already had. */
  skipped: number;
  /** The number of streams whose metadata was written. */
  metadata: number;
  /** For each reason to omit events, how many were omitted and an example of their streams. */
  omitted: Map<EventOmission, { events: number; stream: string }>;
  refusedMetadata: { stream: string; reason: string }[];
  /** The addresses, in the source, of the links that resolve to a different event in the target, or to none. */
  brokenLinks: string[];
}

export interface CopyStreamsOptions {
  /** Omits the streams that projections own, because the projections will emit them again in the target. */
  rebuildsEmitted: boolean;
  /** Called with the number of events copied or skipped so far. */
  onProgress?(events: number): void;
}

async function copyAllMetadata(
  target: Streams,
  plans: Map<string, StreamPlan>,
  report: StreamsCopyReport,
): Promise<void> {
  await mapConcurrently([...plans], async ([stream, { metadata }]) => {
    try {
      if (metadata !== undefined && (await copyMetadata(target, stream, metadata))) report.metadata++;
    } catch (error) {
      if (!hasCode(error, "invalid")) throw error;
      report.refusedMetadata.push({ stream, reason: error.message });
    }
  });
}

/** Returns the events of a page that are to be copied, and counts the omitted ones in the report. */
function selectEventsToCopy(
  page: RecordedEvent[],
  plans: Map<string, StreamPlan>,
  { omitted }: StreamsCopyReport,
): RecordedEvent[] {
  return page.filter(({ stream, revision }) => {
    if (isMetadataStream(stream)) return false;
    const { from, omission = "hidden" } = plans.get(stream) as StreamPlan;
    if (revision < from) omitted.set(omission, { stream, events: (omitted.get(omission)?.events ?? 0) + 1 });
    return revision >= from;
  });
}

/**
 * Copies events first and metadata last, so that an interrupted copy has not truncated events that a retry must see.
 */
export async function copyStreams(
  source: Streams,
  target: Streams,
  pages: AsyncIterable<RecordedEvent[]>,
  options: CopyStreamsOptions,
): Promise<StreamsCopyReport> {
  const report: StreamsCopyReport = {
    copied: 0,
    skipped: 0,
    metadata: 0,
    omitted: new Map(),
    refusedMetadata: [],
    brokenLinks: [],
  };
  const plans = new StreamPlanCache((stream) => planStream(source, target, stream, options));
  // A link that resolves correctly now is checked again only if metadata that is still to be written may hide its
  // target.
  const awaitsMetadata = ({ to }: CopiedLink): boolean => plans.withMetadata.has(to.stream);
  const suspectLinks: CopiedLink[] = [];
  for await (const page of pages) {
    const events = selectEventsToCopy(
      page,
      await plans.getAll(page.map(({ stream }) => describedStreamOf(stream))),
      report,
    );
    const written = events.length === 0 ? 0 : await target.import(events);
    report.copied += written;
    report.skipped += events.length - written;
    for (const link of await findSuspectLinks(source, target, findLinks(events), awaitsMetadata))
      suspectLinks.push(link);
    options.onProgress?.(report.copied + report.skipped);
  }
  await copyAllMetadata(target, plans.withMetadata, report);
  const broken = await findSuspectLinks(source, target, suspectLinks);
  return { ...report, brokenLinks: broken.map(({ address }) => address) };
}
