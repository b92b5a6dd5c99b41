import { setImmediate as nextTurn } from "node:timers/promises";
import { EstuiError, hasCode } from "../../model/errors.ts";
import type { FilteredPageOptions, SearchPause } from "../../model/paging.ts";
import { positionOfCursor, searchOrdered } from "../../model/streams/ordered-search.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { type LastWrite, LastWrites, type RecentNames } from "./last-writes.ts";

export const NO_RECENT_MESSAGE =
  "A server finds the most recently written streams by reading $all, which this user may not. Sign in as a user in $admins.";

/** For up to this many streams, the last event of each is read directly instead of reading the log back to it. */
export const MAX_LOOKUPS = 200;

/** Sorts after the cursor of every row. */
const END_CURSOR = "9".repeat(16);

/** Describes a list in recent order, of either streams or categories. */
export interface RecentQuery<Row> {
  namesIn(writes: LastWrites): RecentNames;
  /** Undefined for an entry that is not to be listed. */
  rowOf(entry: LastWrite, writes: LastWrites): Row | undefined;
  pauseRowOf(cursor: string): Row;
  /**
   * Returns the streams whose last writes are still needed to complete the list. Undefined if they are not known, or
   * there are too many to look up.
   */
  findMissingStreams(writes: LastWrites): Promise<string[] | undefined>;
}

export async function runInNextTurn<Result>(work: () => Result): Promise<Result> {
  await nextTurn();
  return work();
}

/**
 * Lists streams or categories by their last write. A server has no index for that, so this reads the log backwards, as
 * far as a page needs.
 */
export class RecentSearch {
  private writes: LastWrites;

  constructor(private readonly log: Pick<Streams, "read">) {
    this.writes = new LastWrites(log);
  }

  async page<Row extends object>(
    query: RecentQuery<Row>,
    options: FilteredPageOptions,
  ): Promise<(Row & SearchPause)[]> {
    // This throws if the cursor is invalid.
    if (options.after !== undefined) positionOfCursor(options.after);
    try {
      return await searchRecent(await this.refreshWrites(), query, options);
    } catch (error) {
      throw hasCode(error, "access-denied") ? new EstuiError("access-denied", NO_RECENT_MESSAGE) : error;
    }
  }

  private async refreshWrites(): Promise<LastWrites> {
    const known = this.writes;
    if (await known.catchUp()) return known;
    const writes = new LastWrites(this.log);
    await writes.readOlder();
    this.writes = writes;
    return writes;
  }
}

async function searchRecent<Row extends object>(
  writes: LastWrites,
  query: RecentQuery<Row>,
  options: FilteredPageOptions,
): Promise<(Row & SearchPause)[]> {
  const { backwards, count, mayPause } = options;
  let { after } = options;
  let found: (Row & SearchPause)[] = [];

  /** Adds the rows whose cursors sort before `end`. */
  async function addRowsBefore(end: string): Promise<void> {
    const rows = await searchOrdered<LastWrite, Row>(
      {
        page: (page) =>
          query
            .namesIn(writes)
            .page(page)
            .filter(({ cursor }) => cursor < end),
        rowOf: (entry) => query.rowOf(entry, writes),
        pauseRowOf: ({ cursor }) => query.pauseRowOf(cursor),
        runBatch: runInNextTurn,
      },
      { ...options, after, count: count - found.length },
    );
    found = found.concat(rows);
  }

  for (let pagesRead = 0, searched = 0; !writes.hasReachedStart; pagesRead++) {
    const { rangeEnd } = writes;
    const isInRange = after !== undefined && after <= rangeEnd;
    if (backwards && isInRange) break;
    if (!backwards && (after === undefined || isInRange)) {
      await addRowsBefore(rangeEnd);
      if (found.length >= count || found.at(-1)?.searched !== undefined) return found;
      after = rangeEnd;
    }
    if (mayPause && pagesRead > 0) return [...found, { ...query.pauseRowOf(after ?? END_CURSOR), searched }];
    // Finding the missing streams may scan every name, so it is tried only after 0, 1, 3, 7… pages.
    const missing = Number.isInteger(Math.log2(pagesRead + 1)) ? await query.findMissingStreams(writes) : undefined;
    if (missing) {
      await writes.lookUp(missing);
      break;
    }
    searched += await writes.readOlder();
  }
  await addRowsBefore(END_CURSOR);
  return found;
}
