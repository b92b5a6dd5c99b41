import { setImmediate as nextTurn } from "node:timers/promises";
import { EstuiError, hasCode } from "../../model/errors.ts";
import type { FilteredPageOptions, SearchPause } from "../../model/paging.ts";
import { positionOfCursor, searchOrdered } from "../../model/streams/ordered-search.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { type LastWrite, LastWrites, type RecentNames } from "./last-writes.ts";

export const NO_RECENT =
  "A server finds the most recently written streams by reading $all, which this user may not. Sign in as a user in $admins.";

/** Up to this many streams are asked for their last event, instead of reading the log back to them. */
export const MAX_LOOKUPS = 200;

/** Sorts after the cursor of every row. */
const END_CURSOR = "9".repeat(16);

export interface RecentQuery<Row> {
  namesIn(writes: LastWrites): RecentNames;
  /** Undefined for an entry that is not to be listed. */
  rowOf(entry: LastWrite, writes: LastWrites): Row | undefined;
  pauseRowOf(cursor: string): Row;
  /** The streams whose last writes the whole list still needs. Undefined if they are not known, or too many. */
  missingStreams(writes: LastWrites): Promise<string[] | undefined>;
}

export async function inLaterTurn<Result>(work: () => Result): Promise<Result> {
  await nextTurn();
  return work();
}

/** A server has no index of last writes, so this reads the log backwards, as far as a page needs. */
export class RecentSearch {
  private writes: LastWrites;

  constructor(private readonly log: Pick<Streams, "read">) {
    this.writes = new LastWrites(log);
  }

  async page<Row extends object>(
    query: RecentQuery<Row>,
    options: FilteredPageOptions,
  ): Promise<(Row & SearchPause)[]> {
    if (options.after !== undefined) positionOfCursor(options.after);
    try {
      return await search(await this.currentWrites(), query, options);
    } catch (error) {
      throw hasCode(error, "access-denied") ? new EstuiError("access-denied", NO_RECENT) : error;
    }
  }

  private async currentWrites(): Promise<LastWrites> {
    const known = this.writes;
    if (await known.catchUp()) return known;
    const writes = new LastWrites(this.log);
    await writes.readOlder();
    this.writes = writes;
    return writes;
  }
}

async function search<Row extends object>(
  writes: LastWrites,
  query: RecentQuery<Row>,
  options: FilteredPageOptions,
): Promise<(Row & SearchPause)[]> {
  const { backwards, count, mayPause } = options;
  let { after } = options;
  let found: (Row & SearchPause)[] = [];

  /** Adds the rows whose cursors lie before `end`. */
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
        runStretch: inLaterTurn,
      },
      { ...options, after, count: count - found.length },
    );
    found = found.concat(rows);
  }

  for (let pagesRead = 0, searched = 0; !writes.hasStart; pagesRead++) {
    const { rangeEnd } = writes;
    const isInRange = after !== undefined && after <= rangeEnd;
    if (backwards && isInRange) break;
    if (!backwards && (after === undefined || isInRange)) {
      await addRowsBefore(rangeEnd);
      if (found.length >= count || found.at(-1)?.searched !== undefined) return found;
      after = rangeEnd;
    }
    if (mayPause && pagesRead > 0) return [...found, { ...query.pauseRowOf(after ?? END_CURSOR), searched }];
    // Finding the missing streams may look through every name, so it is tried after 0, 1, 3, 7… pages.
    const missing = Number.isInteger(Math.log2(pagesRead + 1)) ? await query.missingStreams(writes) : undefined;
    if (missing) {
      await writes.lookUp(missing);
      break;
    }
    searched += await writes.readOlder();
  }
  await addRowsBefore(END_CURSOR);
  return found;
}
