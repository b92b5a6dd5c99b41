import type { Backend } from "../../model/backend.ts";
import { EstuiError } from "../../model/errors.ts";
import { checkStreamName, isMetadataStream } from "../../model/streams/stream-names.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { copyProjections, type ProjectionsCopied } from "./copy-projections.ts";
import { copyStreams, type StreamsCopied } from "./copy-streams.ts";
import { logPages, mergedPages } from "./source-pages.ts";

export interface CopyOptions {
  /** Only these, and no projections. With none, everything that users wrote. */
  streams: string[];
  /** `total` is an upper bound, where the source can count. */
  onProgress?(events: number, total: number | null): void;
}

export interface Copied extends StreamsCopied {
  projections: ProjectionsCopied;
  /** Why no projection could be copied. */
  noProjections?: string;
}

async function countNamed(streams: Streams, names: string[]): Promise<number> {
  let total = 0;
  for (const name of names) {
    checkStreamName(name);
    if (isMetadataStream(name)) throw new EstuiError("invalid", "Metadata is copied with its stream. Name that.");
    total += (await streams.info(name)).events ?? 0;
  }
  return total;
}

/** The target is opened only once the source has been checked, so that a misspelt name leaves no new store behind. */
export async function copy(source: Backend, openTarget: () => Promise<Backend>, options: CopyOptions): Promise<Copied> {
  const names = [...new Set(options.streams)];
  const isWhole = names.length === 0;
  const here = await source.info();
  const total = isWhole ? here.events : await countNamed(source.streams, names);
  if (isWhole && here.unavailable["read-all"]) {
    throw new EstuiError("access-denied", `${here.unavailable["read-all"]} Streams can still be copied by name.`);
  }
  const target = await openTarget();
  const { unavailable } = await target.info();
  const lack = here.unavailable.projections ?? unavailable.projections ?? unavailable["manage-projections"];
  const withProjections = isWhole && lack === undefined;

  const pages = isWhole ? logPages(source.streams) : mergedPages(source.streams, names);
  const streams = await copyStreams(source.streams, target.streams, pages, {
    // Even where projections cannot be made now: their output would fault them when a later run makes them.
    rebuildsEmitted: isWhole,
    onProgress: (events) => options.onProgress?.(events, total),
  });
  const projections = withProjections
    ? await copyProjections(source.projections, target.projections)
    : { copied: [], omitted: [], faulted: [] };
  return { ...streams, projections, noProjections: isWhole ? lack : undefined };
}
