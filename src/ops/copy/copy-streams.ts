import { setImmediate } from "node:timers/promises";
import type { Streams } from "../../model/backend.ts";
import { hasCode } from "../../model/errors.ts";
import { addressOf, type LinkTarget, linkTargetOf, type RecordedEvent } from "../../model/events.ts";
import { isMetadataStream, subjectOf } from "../../model/stream-names.ts";
import { mapFewAtOnce } from "../at-once.ts";
import { copyMetadata } from "./copy-metadata.ts";
import { idAt } from "./same-event.ts";
import { type EventOmission, planStream, type StreamPlan } from "./stream-plan.ts";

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

interface Link {
  address: string;
  to: LinkTarget;
}

function linksIn(events: RecordedEvent[]): Link[] {
  return events.flatMap((event) => {
    const to = linkTargetOf(event);
    return to ? [{ address: addressOf(event), to }] : [];
  });
}

async function brokenAmong(source: Streams, target: Streams, links: Link[]): Promise<string[]> {
  const broken = await mapFewAtOnce(links, async ({ address, to }) => {
    const [here, there] = await Promise.all([idAt(source, to), idAt(target, to)]);
    return here === there ? [] : [address];
  });
  return broken.flat();
}

async function copyAllMetadata(target: Streams, plans: Map<string, StreamPlan>, report: StreamsCopied): Promise<void> {
  await mapFewAtOnce([...plans], async ([stream, { metadata, first }]) => {
    try {
      if (metadata !== undefined && (await copyMetadata(target, stream, metadata, first))) report.metadata++;
    } catch (error) {
      if (!hasCode(error, "invalid")) throw error;
      report.refusedMetadata.push({ stream, reason: error.message });
    }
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
  const plans = new Map<string, StreamPlan>();
  const links: Link[] = [];
  const isWanted = ({ stream, revision }: RecordedEvent): boolean => {
    if (isMetadataStream(stream)) return false;
    const { from, omission = "hidden" } = plans.get(stream) as StreamPlan;
    if (revision < from)
      report.omitted.set(omission, { stream, events: (report.omitted.get(omission)?.events ?? 0) + 1 });
    return revision >= from;
  };

  for await (const page of pages) {
    const unplanned = new Set(page.map(({ stream }) => subjectOf(stream)).filter((stream) => !plans.has(stream)));
    await mapFewAtOnce([...unplanned], async (stream) =>
      plans.set(stream, await planStream(source, target, stream, options)),
    );
    const events = page.filter(isWanted);
    const written = events.length === 0 ? 0 : await target.import(events);
    report.copied += written;
    report.skipped += events.length - written;
    for (const link of linksIn(events)) links.push(link);
    options.onProgress?.(report.copied + report.skipped);
    // Two stores never leave the microtask queue, which would starve signals.
    await setImmediate();
  }
  await copyAllMetadata(target, plans, report);
  return { ...report, brokenLinks: await brokenAmong(source, target, links) };
}
