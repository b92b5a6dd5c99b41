import type { Backend } from "../../model/backend.ts";
import { EstuiError } from "../../model/errors.ts";
import { checkStreamName, isMetadataStream } from "../../model/streams/stream-names.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { copyProjections, type ProjectionsCopyReport } from "./copy-projections.ts";
import { copyStreams, type StreamsCopyReport } from "./copy-streams.ts";
import { mergedStreamPages, userEventPages } from "./source-pages.ts";
import { type RestoreReport, restoreSubscriptions } from "./subscriptions/restore.ts";
import { readSnapshots, type StoreSubscriptions } from "./subscriptions/snapshots.ts";

export interface CopyOptions {
  /** The streams to copy. If this is empty, all user streams, projections and persistent subscriptions are copied. */
  streams: string[];
  /**
   * Called with the number of events so far. `total` is an upper bound, or null if the source cannot count its events.
   */
  onProgress?(events: number, total: number | null): void;
  onWarning?(text: string): void;
}

export interface CopyReport extends StreamsCopyReport {
  projections: ProjectionsCopyReport;
  /** The reason, if projections could not be copied at all. */
  noProjections?: string;
  subscriptions: RestoreReport;
  /** The reason, if some or all of the source's groups could not be read. */
  unreadSubscriptions?: string;
}

async function countEventsInStreams(streams: Streams, names: string[]): Promise<number> {
  let total = 0;
  for (const name of names) {
    checkStreamName(name);
    if (isMetadataStream(name)) throw new EstuiError("invalid", "Metadata is copied with its stream. Name that.");
    total += (await streams.info(name)).events ?? 0;
  }
  return total;
}

/**
 * Copies events, metadata, groups and projections from one backend to another. The target is opened only after the
 * source has been checked, so that a misspelt stream name does not leave a new, empty store behind.
 */
export async function copy(
  source: Backend,
  openTarget: () => Promise<Backend>,
  options: CopyOptions,
): Promise<CopyReport> {
  const names = [...new Set(options.streams)];
  const isFullCopy = names.length === 0;
  const sourceInfo = await source.info();
  const total = isFullCopy ? sourceInfo.events : await countEventsInStreams(source.streams, names);
  if (isFullCopy && sourceInfo.unavailable["read-all"]) {
    throw new EstuiError("access-denied", `${sourceInfo.unavailable["read-all"]} Streams can still be copied by name.`);
  }
  const target = await openTarget();
  const { unavailable } = await target.info();
  const unavailableReason =
    sourceInfo.unavailable.projections ?? unavailable.projections ?? unavailable["manage-projections"];
  const withProjections = isFullCopy && unavailableReason === undefined;

  const { groups, problem }: StoreSubscriptions = isFullCopy ? await readSnapshots(source) : { groups: [] };
  const pages = isFullCopy
    ? userEventPages(source.streams)
    : mergedStreamPages(source.streams, names, options.onWarning);
  const streams = await copyStreams(source.streams, target.streams, pages, {
    // Emitted events are omitted even if the projections cannot be created now. When a later copy creates them, they
    // would fault on finding that their output streams already exist.
    rebuildsEmitted: isFullCopy,
    onProgress: (events) => options.onProgress?.(events, total),
  });
  const subscriptions = await restoreSubscriptions(target, [{ groups, readLog: () => userEventPages(source.streams) }]);
  const projections = withProjections
    ? await copyProjections(source.projections, target.projections)
    : { copied: [], omitted: [], faulted: [] };
  return {
    ...streams,
    projections,
    noProjections: isFullCopy ? unavailableReason : undefined,
    subscriptions,
    unreadSubscriptions: problem,
  };
}
