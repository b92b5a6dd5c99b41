import { EstuiError } from "../../model/errors.ts";
import {
  METADATA_TYPE,
  projectionIdOf,
  type RecordedEvent,
  recordOf,
  sizeOf,
  TOMBSTONE_TYPE,
} from "../../model/streams/events.ts";
import { retentionOf } from "../../model/streams/stream-metadata.ts";
import { ALL, describedStreamOf, isMetadataStream } from "../../model/streams/stream-names.ts";
import type { EventPage, ListedStream } from "../../model/streams/streams.ts";
import { textOf } from "../../model/text/text.ts";
import type { FilteredReadOptions } from "./reader.ts";
import { findProjectionName } from "./stream-info.ts";

export interface LogReader {
  read(stream: string, options: FilteredReadOptions): Promise<EventPage>;
}

/** The user streams and their metadata streams. The rest of a log is mostly the links of the system projections. */
const USER_STREAMS_REGEX = "^(\\$\\$)?[^$]";
const PAGE_SIZE = 10_000;
/** Fewer streams than this take only a few round trips to read one by one. */
const MIN_STREAMS = 200;
/** Reading both ends of one stream takes about as long as this many small events of a scan. */
const EVENTS_PER_STREAM = 40;
/** An event costs as much again for each this many bytes that it has. */
const BYTES_PER_EVENT = 500;

interface StreamTotals {
  first: number;
  last: number;
  projectionId?: number;
}

/** The revisions and event counts of all user streams, from one scan of a server's log. */
export class LogTotals {
  private readonly totals = new Map<string, StreamTotals>();
  /** The latest metadata of each stream, or null if the stream or its metadata is tombstoned. */
  private readonly metadata = new Map<string, string | null>();
  private readonly owners = new Map<number, Promise<string | undefined>>();

  private constructor(private readonly log: LogReader) {}

  /**
   * Returns undefined if it is cheaper to read `streamCount` streams one by one, which the first page usually shows, or
   * if the scan fails, as it does for a user who may not read `$all`.
   */
  static async scan(log: LogReader, streamCount: number): Promise<LogTotals | undefined> {
    if (streamCount < MIN_STREAMS) return undefined;
    const totals = new LogTotals(log);
    try {
      return (await totals.readWithin(streamCount * EVENTS_PER_STREAM)) ? totals : undefined;
    } catch (error) {
      if (error instanceof EstuiError) return undefined;
      throw error;
    }
  }

  /** Returns the row unchanged if some of the stream's events may be hidden, because the log still has those. */
  async addTo(row: ListedStream): Promise<ListedStream> {
    const [totals, metadata = "{}"] = [this.totals.get(row.stream), this.metadata.get(row.stream)];
    if (!totals || metadata === null) return row;
    const events = totals.last - totals.first + 1;
    const { maxAgeSeconds, maxCount, truncateBefore } = retentionOf(metadata);
    if (maxAgeSeconds > 0 || (maxCount > 0 && maxCount < events) || truncateBefore > totals.first) return row;
    return { ...row, revision: totals.last, events, owner: await this.findOwner(totals) };
  }

  private async findOwner({ projectionId }: StreamTotals): Promise<string | undefined> {
    if (projectionId === undefined) return undefined;
    const owner = this.owners.get(projectionId) ?? findProjectionName(this.log, projectionId);
    this.owners.set(projectionId, owner);
    return owner;
  }

  /** Returns false as soon as the part that was read suggests that the whole log would cost more than `budget`. */
  private async readWithin(budget: number): Promise<boolean> {
    const [newest] = (await this.log.read(ALL, { backwards: true, count: 1 })).events;
    const end = newest ? recordOf(newest).position : 0;
    const count = Math.min(PAGE_SIZE, budget / 4);
    for (let from: number | undefined, cost = 0; ; ) {
      const page = await this.log.read(ALL, { from, exclusive: true, count, streamRegex: USER_STREAMS_REGEX });
      const events = page.events.map(recordOf);
      for (const event of events) {
        this.record(event);
        cost += 1 + sizeOf(event) / BYTES_PER_EVENT;
      }
      if (page.atEnd) return true;
      // The events of a legacy client's explicit transaction share a position, and a page may end among them. So the
      // events at the last position are read again.
      from = events.findLast(({ position }) => position !== events.at(-1)?.position)?.position;
      if (from === undefined || (cost * end) / from > budget) return false;
      if (from >= end) return true;
    }
  }

  private record(event: RecordedEvent): void {
    const { stream, type, revision } = event;
    if (type === TOMBSTONE_TYPE || isMetadataStream(stream)) {
      const described = describedStreamOf(stream);
      const isKnown = type === METADATA_TYPE && this.metadata.get(described) !== null;
      this.metadata.set(described, isKnown ? textOf(event.data) : null);
      return;
    }
    const first = this.totals.get(stream)?.first ?? revision;
    this.totals.set(stream, { first, last: revision, projectionId: projectionIdOf(event) });
  }
}
