// Findings about the stream that a group reads.

import type { Backend } from "../../../model/backend.ts";
import { LINK_TYPE, type ReadEvent, recordOf } from "../../../model/streams/events.ts";
import { ALL, CATEGORY_PREFIX, isAboutUserStream, isIndexStream } from "../../../model/streams/stream-names.ts";
import type { Streams } from "../../../model/streams/streams.ts";
import { describeFilter, filterOf } from "../../../model/streams/subscription-filter.ts";
import type { SubscriptionStatus } from "../../../model/subscriptions/subscription-status.ts";
import { countOf } from "../../../model/text/quantities.ts";
import { findSimilarName } from "../../../model/text/similar-name.ts";
import { eventPages } from "../../pages.ts";
import { type Finding, warning } from "../../projections/explain/finding.ts";
import { staleIndexFinding } from "../../projections/explain/inputs.ts";
import { findStaleIndex, plainInput } from "../../projections/stale-indexes.ts";
import { findStream } from "../../streams/find-stream.ts";
import { unlessUnavailable } from "../../unless-unavailable.ts";
import { configureAdvice } from "./delivery.ts";
import { startFinding } from "./start.ts";

const MAX_NAMES_COMPARED = 1_000;
const MAX_EVENTS_SAMPLED = 10_000;

async function findIntendedStream(streams: Streams, stream: string): Promise<string | undefined> {
  const categories = (await unlessUnavailable(streams.categories({ count: MAX_NAMES_COMPARED }))) ?? [];
  const indexes = categories.flatMap(({ category }) => (category ? CATEGORY_PREFIX + category : []));
  // A category's bare name is a common mistake for its index.
  if (indexes.includes(CATEGORY_PREFIX + stream)) return CATEGORY_PREFIX + stream;
  const listed = await unlessUnavailable(
    streams.list({ filter: stream.slice(0, 2), scope: "both", count: MAX_NAMES_COMPARED, mayPause: true }),
  );
  const names = (listed ?? []).flatMap((row) => (row.searched === undefined ? row.stream : []));
  return findSimilarName(
    stream,
    [...indexes, ...names].filter((name) => name !== stream),
  );
}

async function missingStreamFinding(streams: Streams, stream: string): Promise<Finding> {
  const intended = await findIntendedStream(streams, stream);
  const message = `The stream "${stream}" has no events.${intended ? ` Did you mean "${intended}"?` : ""}`;
  return warning("stream-empty", message, {
    purpose: "Check its spelling and letter case",
    action: { kind: "list-streams" },
  });
}

function linksFinding(status: SubscriptionStatus, newest?: ReadEvent): Finding | undefined {
  const { stream, config } = status;
  const holdsLinks = newest ? recordOf(newest).type === LINK_TYPE : isIndexStream(stream);
  if (config.resolveLinkTos || stream === ALL || !holdsLinks) return undefined;
  return warning(
    "links-not-resolved",
    `"${stream}" holds links, and resolveLinkTos is off, so consumers get ${LINK_TYPE} links instead of the events.`,
    configureAdvice(status, "Turn it on", "resolveLinkTos=true"),
  );
}

/** Searches from one end of the stream for an event that the group is meant for. */
async function findEventAtEnd(
  streams: Streams,
  { stream, filter }: SubscriptionStatus,
  backwards: boolean,
): Promise<{ found?: ReadEvent; searched: number }> {
  // `$all` always has system events, which are not what a group without a filter is waiting for.
  const keep = filter
    ? filterOf(filter)
    : (page: ReadEvent[]) => page.filter((read) => stream !== ALL || isAboutUserStream(recordOf(read).stream));
  let searched = 0;
  for await (const page of eventPages(streams, stream, { backwards, count: stream === ALL ? undefined : 1 })) {
    const [found] = keep(page);
    searched += page.length;
    if (found || searched >= MAX_EVENTS_SAMPLED) return { found, searched };
  }
  return { searched };
}

async function contentFindings(streams: Streams, status: SubscriptionStatus): Promise<(Finding | undefined)[]> {
  const [first, last] = await Promise.all([
    findEventAtEnd(streams, status, false),
    findEventAtEnd(streams, status, true),
  ]);
  const [oldest, newest] = [first.found ?? last.found, last.found ?? first.found];
  if (oldest && newest) return [linksFinding(status, newest), await startFinding(streams, status, oldest, newest)];
  if (!status.filter || status.sent > 0 || (status.lag && !status.isLagUpperBound)) return [];
  const sample =
    last.searched < MAX_EVENTS_SAMPLED ? "no event" : `none of the first or last ${countOf(last.searched, "event")}`;
  return [
    warning(
      "filter-matches-nothing",
      `Its filter (${describeFilter(status.filter)}) matches ${sample} in ${ALL}.`,
      "Check its spelling and letter case. To change a filter, delete the group and create it again.",
    ),
  ];
}

export async function sourceFindings(backend: Backend, status: SubscriptionStatus): Promise<Finding[]> {
  const { streams } = backend;
  const { stream } = status;
  const stale = await findStaleIndex(backend, [plainInput(stream)]);
  const findings = [stale && staleIndexFinding(stale)];
  const found = stream === ALL ? undefined : await unlessUnavailable(findStream(streams, stream));
  if (found === "deleted") {
    const message = `The stream "${stream}" was deleted permanently, so it will never have events.`;
    findings.push(warning("stream-deleted", message, "Delete the group."));
  } else if (found === "missing") {
    // A stopped system projection already explains why its index is empty.
    if (findings[0]?.severity !== "warning") findings.push(await missingStreamFinding(streams, stream));
    findings.push(linksFinding(status));
  } else {
    findings.push(...((await unlessUnavailable(contentFindings(streams, status))) ?? [linksFinding(status)]));
  }
  return findings.filter((finding) => finding !== undefined);
}
