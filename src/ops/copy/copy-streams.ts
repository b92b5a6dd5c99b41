import { hasCode } from "../../model/errors.ts";
import type { RecordedEvent } from "../../model/streams/events.ts";
import { isMetadataStream, subjectOf } from "../../model/streams/stream-names.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { mapFewAtOnce } from "../at-once.ts";
import { copyMetadata } from "./copy-metadata.ts";
import { doubtfulAmong, type Link, linksIn } from "./links.ts";
import { type EventOmission, planStream, type StreamPlan, StreamPlans } from "./stream-plan.ts";

export interface StreamsCopied {
  copied: number;
  /** The target had them already. */
  skipped: number;
  /** Streams whose metadata was written. */
  metadata: number;
  /** For each reason, how many events, and a stream to show as an example. */
  omitted: Map<EventOmission, { events: number; stream: string }>;
  refusedMetadata: { stream: string; reason: string }[];
  /** The source's addresses of links that lead to another event in the target, or to none. */
  brokenLinks: string[];
}

export interface CopyStreamsOptions {
  rebuildsEmitted: boolean;
  /** Called with the number of events dealt with so far. */
  onProgress?(events: number): void;
}

async function copyAllMetadata(target: Streams, plans: Map<string, StreamPlan>, report: StreamsCopied): Promise<void> {
  await mapFewAtOnce([...plans], async ([stream, { metadata }]) => {
    try {
      if (metadata !== undefined && (await copyMetadata(target, stream, metadata))) report.metadata++;
    } catch (error) {
      if (!hasCode(error, "invalid")) throw error;
      report.refusedMetadata.push({ stream, reason: error.message });
    }
  });
}

/** Counts the others in the report. */
function wantedAmong(
  page: RecordedEvent[],
  plans: Map<string, StreamPlan>,
  { omitted }: StreamsCopied,
): RecordedEvent[] {
  return page.filter(({ stream, revision }) => {
    if (isMetadataStream(stream)) return false;
    const { from, omission = "hidden" } = plans.get(stream) as StreamPlan;
    if (revision < from) omitted.set(omission, { stream, events: (omitted.get(omission)?.events ?? 0) + 1 });
    return revision >= from;
  });
}

/** Events first and metadata after, so that a run that was cut short has hidden nothing from the next. */
export async function copyStreams(
  source: Streams,
  target: Streams,
  pages: AsyncIterable<RecordedEvent[]>,
  options: CopyStreamsOptions,
): Promise<StreamsCopied> {
  const report: StreamsCopied = {
    copied: 0,
    skipped: 0,
    metadata: 0,
    omitted: new Map(),
    refusedMetadata: [],
    brokenLinks: [],
  };
  const plans = new StreamPlans((stream) => planStream(source, target, stream, options));
  // A link that fits now is forgotten, unless metadata that is still to be written may hide its event.
  const isUnsettled = ({ to }: Link): boolean => plans.withMetadata.has(to.stream);
  const doubtful: Link[] = [];
  for await (const page of pages) {
    const events = wantedAmong(page, await plans.of(page.map(({ stream }) => subjectOf(stream))), report);
    const written = events.length === 0 ? 0 : await target.import(events);
    report.copied += written;
    report.skipped += events.length - written;
    for (const link of await doubtfulAmong(source, target, linksIn(events), isUnsettled)) doubtful.push(link);
    options.onProgress?.(report.copied + report.skipped);
  }
  await copyAllMetadata(target, plans.withMetadata, report);
  const broken = await doubtfulAmong(source, target, doubtful);
  return { ...report, brokenLinks: broken.map(({ address }) => address) };
}
