import { EstuiError, errorWithAdvice, hasCode, isLeaderMissing } from "../../model/errors.ts";
import type { SearchPause } from "../../model/paging.ts";
import { phaseOf } from "../../model/projections/projection-status.ts";
import type { Projections } from "../../model/projections/projections.ts";
import { linkTargetOf } from "../../model/streams/events.ts";
import {
  isInScope,
  mergePages,
  nameMatcher,
  type OrderedName,
  requestedCategory,
  searchOrdered,
  withNamesAsCursors,
} from "../../model/streams/ordered-search.ts";
import {
  ALL,
  CATEGORY_PREFIX,
  CATEGORY_STREAMS_PREFIX,
  categoryOf,
  isSystemStream,
  PROJECTION_REGISTRY,
  projectionStream,
  STREAMS_INDEX,
} from "../../model/streams/stream-names.ts";
import type {
  CategorySummary,
  ListCategoriesOptions,
  ListedStream,
  ListStreamsOptions,
  NameProgress,
} from "../../model/streams/streams.ts";
import { DeletedStreams } from "./deleted-streams.ts";
import type { LastWrites } from "./last-writes.ts";
import { type LogReader, LogTotals } from "./log-totals.ts";
import { ListFollower, NameIndex, type NamePager } from "./name-index.ts";
import { NameList } from "./name-list.ts";
import { MAX_LOOKUPS, RecentSearch, runInNextTurn } from "./recent-search.ts";

/** A live list relies on the last check of `$streams` for this long, so that a poll costs one read. */
const LISTABLE_TTL_MS = 10_000;

/** Merges several lists that have the same order into one. */
function mergePagers(pagers: NamePager[]): NamePager {
  return (page) =>
    mergePages(
      pagers.map((pager) => pager(page)),
      page,
    );
}

/**
 * Returns the names that match `filter` and `isIncluded`. It stops at `MAX_LOOKUPS + 1`, so that the caller can detect
 * that there are too many.
 */
async function findLookupCandidates(
  page: NamePager,
  filter: string | undefined,
  isIncluded: (name: string) => boolean,
): Promise<string[]> {
  const entries = await searchOrdered<OrderedName, OrderedName>(
    {
      page,
      rowOf: (entry) => (isIncluded(entry.name) ? entry : undefined),
      pauseRowOf: (entry) => entry,
      runBatch: runInNextTurn,
    },
    { filter, count: MAX_LOOKUPS + 1 },
  );
  return entries.map(({ name }) => name);
}

/**
 * Lists a server's streams and categories, for which it has no API. User streams are read from `$streams`, and the
 * names of system streams are guessed from those and from the projections.
 */
export class StreamCatalogue {
  private readonly userNames: NameList;
  private readonly userStreams: NameIndex;
  /** The `$ce-` and `$category-` streams of the user streams' categories. */
  private readonly categoryStreams: NameIndex;
  private readonly categoryFollower: ListFollower;
  private readonly recent: RecentSearch;
  private readonly deleted: DeletedStreams;
  private lastDeletedCounts?: Map<string, number>;
  private listable?: { projections: string[]; at: number };
  /** What the first page of the latest list `withCounts` found in the log. */
  private totals?: LogTotals;

  constructor(
    private readonly streams: LogReader,
    private readonly projections: Pick<Projections, "list">,
  ) {
    this.userNames = new NameList(streams, STREAMS_INDEX, (link) => {
      const name = linkTargetOf(link)?.stream;
      return name === undefined || isSystemStream(name) ? undefined : name;
    });
    this.userStreams = new NameIndex(this.userNames.found);
    const guessed: string[] = [];
    this.categoryStreams = new NameIndex(guessed);
    this.categoryFollower = new ListFollower(this.userStreams.categoryNames, (category) => {
      if (category !== "") guessed.push(CATEGORY_PREFIX + category, CATEGORY_STREAMS_PREFIX + category);
    });
    this.recent = new RecentSearch(streams);
    this.deleted = new DeletedStreams(streams);
  }

  get isPartial(): boolean {
    return this.userNames.isPartial;
  }

  /** Throws if streams cannot be listed because `$streams` is not running. Returns the names of all projections. */
  async requireListable(maxAgeMs = 0): Promise<string[]> {
    if (this.listable && performance.now() - this.listable.at < maxAgeMs) return this.listable.projections;
    try {
      this.listable = { projections: await this.checkListable(), at: performance.now() };
      return this.listable.projections;
    } catch (error) {
      this.listable = undefined;
      throw error;
    }
  }

  private async checkListable(): Promise<string[]> {
    const all = await this.projections.list().catch(async (error) => {
      // Any node has the names that were indexed while there was a leader.
      if (isLeaderMissing(error)) return [];
      // A server may let anonymous clients read streams, but never lets them look at projections.
      if (hasCode(error, "access-denied")) return this.streams.read(STREAMS_INDEX, { count: 0 }).then(() => []);
      if (!hasCode(error, "unsupported")) throw error;
      throw new EstuiError("unsupported", `Only the system projection $streams can list streams. ${error.message}`);
    });
    const streamsProjection = all.find(({ name }) => name === STREAMS_INDEX);
    // Just after a failover the list of projections is incomplete for a moment.
    if (!streamsProjection || phaseOf(streamsProjection.status) === "running") return all.map(({ name }) => name);
    throw errorWithAdvice("unsupported", "Streams cannot be listed while the system projection $streams is stopped.", [
      { action: { kind: "start", projection: STREAMS_INDEX } },
    ]);
  }

  async readMoreNames(): Promise<NameProgress> {
    await this.requireListable(LISTABLE_TTL_MS);
    return this.userNames.readMore();
  }

  async list(options: ListStreamsOptions): Promise<ListedStream[]> {
    if (!options.withCounts) return this.listNames(options);
    const rows = await (options.after === undefined ? this.listNamesAndScanLog(options) : this.listNames(options));
    const { totals } = this;
    return totals ? Promise.all(rows.map((row) => totals.addTo(row))) : rows;
  }

  private async listNamesAndScanLog(options: ListStreamsOptions): Promise<ListedStream[]> {
    // The length of a whole list is known from its newest names, so the scan need not wait for the others.
    const isWhole = !options.filter && requestedCategory(options) === undefined;
    const total = isWhole ? (await this.readMoreNames()).total : null;
    const listing = this.listNames(options);
    const scan = async (): Promise<void> => {
      if (total === null) await listing;
      this.totals = await LogTotals.scan(this.streams, total ?? this.countUserStreams(options));
    };
    const [rows] = await Promise.all([listing, scan()]);
    return rows;
  }

  private countUserStreams(options: ListStreamsOptions): number {
    const [category, matches] = [requestedCategory(options), nameMatcher(options.filter)];
    return this.userNames.found.filter((name) => matches(name) && isInCategory(name, category)).length;
  }

  private async listNames(options: ListStreamsOptions): Promise<ListedStream[]> {
    const { order, filter = "", scope } = options;
    const projections = await this.requireListable(listableAgeFor(options));
    const category = requestedCategory(options);
    if (category === null) return [];
    if (order === "recent") return this.listRecentStreams(category, options);
    const indexes = await this.loadIndexes(options, projections);
    indexes.push(new NameIndex(await this.findByExactName(filter, scope)));
    const pagers = await Promise.all(indexes.map((index) => index.streamPager(order ?? "bytes", category)));
    const rowOf = ({ name: stream, cursor }: OrderedName): ListedStream => (order ? { stream, cursor } : { stream });
    const names = { page: mergePagers(pagers), rowOf, pauseRowOf: rowOf, runBatch: runInNextTurn };
    return withNamesAsCursors(options, (keyOptions) => searchOrdered(names, keyOptions));
  }

  async categories(options: ListCategoriesOptions): Promise<(CategorySummary & SearchPause)[]> {
    const { scope = "user" } = options;
    const indexes = await this.loadIndexes(options, await this.requireListable(listableAgeFor(options)));
    const pagers = await Promise.all(indexes.map((index) => index.categoryPager()));
    const deleted = await this.countDeletedStreams(options);
    const rowOf = ({ name, cursor }: OrderedName): CategorySummary | undefined => {
      // The log may show a category before any of its stream names has been read.
      const knownCount = indexes.reduce((sum, index) => sum + index.countOf(name), 0) || 1;
      const streams = knownCount - (deleted?.get(name) ?? 0);
      return streams > 0 ? { category: name, streams, cursor } : undefined;
    };
    if (options.order !== "recent") {
      const pauseRowOf = ({ name, cursor }: OrderedName): CategorySummary => ({ category: name, streams: 0, cursor });
      return searchOrdered({ page: mergePagers(pagers), rowOf, pauseRowOf, runBatch: runInNextTurn }, options);
    }
    return this.recent.page<CategorySummary>(
      {
        namesIn: (writes) => writes.categories[scope],
        rowOf(entry) {
          const row = rowOf(entry);
          return row && { ...row, lastWrite: entry.created };
        },
        pauseRowOf: (cursor) => ({ category: "", streams: 0, cursor }),
        findMissingStreams: (writes) => this.findMissingForCategories(writes, options),
      },
      options,
    );
  }

  /**
   * Counts the deleted streams of each category. That costs a read for each, so it is done only for an exhaustive list,
   * and only at its first page.
   */
  private async countDeletedStreams({
    scope,
    exhaustive,
    after,
  }: ListCategoriesOptions): Promise<Map<string, number> | undefined> {
    if (!exhaustive || scope === "system") return undefined;
    if (after === undefined || !this.lastDeletedCounts) {
      this.lastDeletedCounts = await this.deleted.countByCategory((stream) => this.userNames.has(stream));
    }
    return this.lastDeletedCounts;
  }

  /** Reads new names from `$streams`, and returns the indexes of the known streams in the scope. */
  private async loadIndexes(options: ListStreamsOptions, projections: string[]): Promise<NameIndex[]> {
    const { scope = "user", exhaustive = false, mayPause } = options;
    if (!continuesCountedList(options)) await this.userNames.update(exhaustive, mayPause);
    if (scope === "user") return [this.userStreams];
    await this.userStreams.countCategories();
    await this.categoryFollower.catchUp();
    const system = [this.categoryStreams, new NameIndex(guessProjectionStreams(projections))];
    return scope === "system" ? system : [this.userStreams, ...system];
  }

  private listRecentStreams(category: string | undefined, options: ListStreamsOptions): Promise<ListedStream[]> {
    const isIncluded = (stream: string): boolean => isInScope(stream, options.scope) && isInCategory(stream, category);
    return this.recent.page<ListedStream>(
      {
        namesIn: (writes) => writes.streams,
        rowOf: ({ name, cursor, created }, writes) =>
          isIncluded(name) && !writes.tombstoned.has(name) ? { stream: name, cursor, lastWrite: created } : undefined,
        pauseRowOf: (cursor) => ({ stream: "", cursor }),
        findMissingStreams: async (writes) => {
          if (!(await this.knowsEveryName(options))) return undefined;
          const missing = await this.findUnknownStreams(writes, category, options.filter);
          return missing.length > MAX_LOOKUPS ? undefined : missing;
        },
      },
      options,
    );
  }

  /**
   * Finds the streams to look up for a list of categories. A category with no write in the part of the log that was
   * read needs the last write of each of its streams.
   */
  private async findMissingForCategories(
    writes: LastWrites,
    options: ListCategoriesOptions,
  ): Promise<string[] | undefined> {
    if (!(await this.knowsEveryName(options))) return undefined;
    const isOlder = (category: string): boolean => {
      const latest = writes.categories.user.get(category);
      return latest === undefined || latest.cursor > writes.rangeEnd;
    };
    const older = await findLookupCandidates(await this.userStreams.categoryPager(), options.filter, isOlder);
    if (older.length > MAX_LOOKUPS) return undefined;
    const missing: string[] = [];
    for (const category of older) {
      if (missing.push(...(await this.findUnknownStreams(writes, category))) > MAX_LOOKUPS) return undefined;
    }
    return missing;
  }

  private async findUnknownStreams(
    writes: LastWrites,
    category: string | undefined,
    filter?: string,
  ): Promise<string[]> {
    return findLookupCandidates(
      await this.userStreams.streamPager("natural", category),
      filter,
      (name) => !writes.isKnown(name),
    );
  }

  private async knowsEveryName({
    scope = "user",
    exhaustive = false,
    mayPause,
  }: ListCategoriesOptions): Promise<boolean> {
    if (scope !== "user") return false;
    await this.userNames.update(exhaustive, mayPause);
    return !this.isPartial;
  }

  /** Finds a stream whose whole name is the filter, even if that name has not been read from `$streams` or guessed. */
  private async findByExactName(name: string, scope: ListStreamsOptions["scope"]): Promise<string[]> {
    if (name === "" || name === ALL || !isInScope(name, scope) || !(isSystemStream(name) || this.isPartial)) return [];
    try {
      await this.streams.read(name, { count: 1 });
      return [name];
    } catch (error) {
      if (hasCode(error, "stream-not-found", "stream-deleted", "access-denied")) return [];
      throw error;
    }
  }
}

function isInCategory(stream: string, category: string | undefined | null): boolean {
  return category === undefined || (categoryOf(stream) ?? "") === category;
}

function continuesCountedList({ withCounts, after }: ListStreamsOptions): boolean {
  return withCounts === true && after !== undefined;
}

/** Returns how old the check of `$streams` may be for this page. */
function listableAgeFor(options: ListStreamsOptions): number {
  if (continuesCountedList(options)) return Number.POSITIVE_INFINITY;
  return options.mayPause ? LISTABLE_TTL_MS : 0;
}

function guessProjectionStreams(projections: string[]): string[] {
  const suffixes = [[], ["result"], ["checkpoint"], ["partitions"], ["emittedstreams"]];
  const ofUserProjections = projections.flatMap((name) =>
    isSystemStream(name) ? [] : suffixes.map((parts) => projectionStream(name, ...parts)),
  );
  return [...new Set([STREAMS_INDEX, PROJECTION_REGISTRY, ...ofUserProjections])];
}
