import { EstuiError, hasCode } from "../../model/errors.ts";
import type { SearchPause } from "../../model/paging.ts";
import { phaseOf } from "../../model/projections/projection-status.ts";
import type { Projections } from "../../model/projections/projections.ts";
import { linkTargetOf } from "../../model/streams/events.ts";
import {
  isInScope,
  mergePages,
  type OrderedName,
  searchOrdered,
  wantedCategory,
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
  Streams,
} from "../../model/streams/streams.ts";
import { DeletedStreams } from "./deleted-streams.ts";
import type { LastWrites } from "./last-writes.ts";
import { ListFollower, NameIndex, type NamePager } from "./name-index.ts";
import { NameList } from "./name-list.ts";
import { inLaterTurn, MAX_LOOKUPS, RecentSearch } from "./recent-search.ts";

/** The pages of several lists in the same order, as one list. */
function mergedPager(pagers: NamePager[]): NamePager {
  return (page) =>
    mergePages(
      pagers.map((pager) => pager(page)),
      page,
    );
}

/** The names that match and are wanted, up to one more than can be looked up. */
async function fewNames(
  page: NamePager,
  filter: string | undefined,
  isWanted: (name: string) => boolean,
): Promise<string[]> {
  const entries = await searchOrdered<OrderedName, OrderedName>(
    {
      page,
      rowOf: (entry) => (isWanted(entry.name) ? entry : undefined),
      pauseRowOf: (entry) => entry,
      runStretch: inLaterTurn,
    },
    { filter, count: MAX_LOOKUPS + 1 },
  );
  return entries.map(({ name }) => name);
}

/** A server has no call that lists streams. `$streams` names the users', and the system's are guessed from those. */
export class StreamCatalogue {
  private readonly userNames: NameList;
  private readonly userStreams: NameIndex;
  /** The `$ce-` and `$category-` streams of the users' categories. */
  private readonly categoryStreams: NameIndex;
  private readonly categoryFollower: ListFollower;
  private readonly recent: RecentSearch;
  private readonly deleted: DeletedStreams;
  private lastDeletedCounts?: Map<string, number>;

  constructor(
    private readonly streams: Pick<Streams, "read">,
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

  /** Gives the names of the projections, or throws why streams cannot be listed. */
  async check(): Promise<string[]> {
    const all = await this.projections.list().catch((error) => {
      if (!hasCode(error, "unsupported")) throw error;
      throw new EstuiError("unsupported", `Only the system projection $streams can list streams. ${error.message}`);
    });
    const lister = all.find(({ name }) => name === STREAMS_INDEX);
    // Just after a failover the list of projections is incomplete for a moment.
    if (!lister || phaseOf(lister.status) === "running") return all.map(({ name }) => name);
    throw new EstuiError(
      "unsupported",
      "Streams cannot be listed while the system projection $streams is stopped. Start it: estui projection start '$streams'.",
    );
  }

  async readMoreNames(): Promise<NameProgress> {
    await this.check();
    return this.userNames.readMore();
  }

  async list(options: ListStreamsOptions): Promise<ListedStream[]> {
    const { order, filter = "", scope } = options;
    const projections = await this.check();
    const category = wantedCategory(options);
    if (category === null) return [];
    if (order === "recent") return this.recentStreams(category, options);
    const indexes = await this.indexesOf(options, projections);
    indexes.push(new NameIndex(await this.named(filter, scope)));
    const pagers = await Promise.all(indexes.map((index) => index.streamPager(order ?? "bytes", category)));
    const rowOf = ({ name: stream, cursor }: OrderedName): ListedStream => (order ? { stream, cursor } : { stream });
    const names = { page: mergedPager(pagers), rowOf, pauseRowOf: rowOf, runStretch: inLaterTurn };
    return withNamesAsCursors(options, (byKeys) => searchOrdered(names, byKeys));
  }

  async categories(options: ListCategoriesOptions): Promise<(CategorySummary & SearchPause)[]> {
    const { scope = "user" } = options;
    const indexes = await this.indexesOf(options, await this.check());
    const pagers = await Promise.all(indexes.map((index) => index.categoryPager()));
    const deleted = await this.deletedCounts(options);
    const rowOf = ({ name, cursor }: OrderedName): CategorySummary | undefined => {
      // The log may show a category before any of its names has been read.
      const named = indexes.reduce((sum, index) => sum + index.countOf(name), 0) || 1;
      const streams = named - (deleted?.get(name) ?? 0);
      return streams > 0 ? { category: name, streams, cursor } : undefined;
    };
    if (options.order !== "recent") {
      const pauseRowOf = ({ name, cursor }: OrderedName): CategorySummary => ({ category: name, streams: 0, cursor });
      return searchOrdered({ page: mergedPager(pagers), rowOf, pauseRowOf, runStretch: inLaterTurn }, options);
    }
    return this.recent.page<CategorySummary>(
      {
        namesIn: (writes) => writes.categories[scope],
        rowOf(entry) {
          const row = rowOf(entry);
          return row && { ...row, lastWrite: entry.created };
        },
        pauseRowOf: (cursor) => ({ category: "", streams: 0, cursor }),
        missingStreams: (writes) => this.missingForCategories(writes, options),
      },
      options,
    );
  }

  /** It costs a read for each deleted stream, so only an exhaustive list has it, and counts at its first page. */
  private async deletedCounts({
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

  /** The known streams of a scope, after reading what `$streams` has gained. */
  private async indexesOf(
    { scope = "user", exhaustive = false, mayPause }: ListCategoriesOptions,
    projections: string[],
  ): Promise<NameIndex[]> {
    await this.userNames.update(exhaustive, mayPause);
    if (scope === "user") return [this.userStreams];
    await this.userStreams.countCategories();
    await this.categoryFollower.catchUp();
    const system = [this.categoryStreams, new NameIndex(projectionStreams(projections))];
    return scope === "system" ? system : [this.userStreams, ...system];
  }

  private recentStreams(category: string | undefined, options: ListStreamsOptions): Promise<ListedStream[]> {
    const isWanted = (stream: string): boolean =>
      isInScope(stream, options.scope) && (category === undefined || (categoryOf(stream) ?? "") === category);
    return this.recent.page<ListedStream>(
      {
        namesIn: (writes) => writes.streams,
        rowOf: ({ name, cursor, created }, writes) =>
          isWanted(name) && !writes.tombstoned.has(name) ? { stream: name, cursor, lastWrite: created } : undefined,
        pauseRowOf: (cursor) => ({ stream: "", cursor }),
        missingStreams: async (writes) => {
          if (!(await this.knowsEveryName(options))) return undefined;
          const missing = await this.unknownStreams(writes, category, options.filter);
          return missing.length > MAX_LOOKUPS ? undefined : missing;
        },
      },
      options,
    );
  }

  /** A category that has no write in the range that was read needs the last write of each of its streams. */
  private async missingForCategories(
    writes: LastWrites,
    options: ListCategoriesOptions,
  ): Promise<string[] | undefined> {
    if (!(await this.knowsEveryName(options))) return undefined;
    const isOlder = (category: string): boolean => {
      const latest = writes.categories.user.get(category);
      return latest === undefined || latest.cursor > writes.rangeEnd;
    };
    const older = await fewNames(await this.userStreams.categoryPager(), options.filter, isOlder);
    if (older.length > MAX_LOOKUPS) return undefined;
    const missing: string[] = [];
    for (const category of older) {
      if (missing.push(...(await this.unknownStreams(writes, category))) > MAX_LOOKUPS) return undefined;
    }
    return missing;
  }

  private async unknownStreams(writes: LastWrites, category: string | undefined, filter?: string): Promise<string[]> {
    return fewNames(await this.userStreams.streamPager("natural", category), filter, (name) => !writes.isKnown(name));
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

  /** A filter that is the whole name of a stream finds it, though nothing that was read names it. */
  private async named(name: string, scope: ListStreamsOptions["scope"]): Promise<string[]> {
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

function projectionStreams(projections: string[]): string[] {
  const ownParts = [[], ["result"], ["checkpoint"], ["partitions"], ["emittedstreams"]];
  const own = projections.flatMap((name) =>
    isSystemStream(name) ? [] : ownParts.map((parts) => projectionStream(name, ...parts)),
  );
  return [...new Set([STREAMS_INDEX, PROJECTION_REGISTRY, ...own])];
}
