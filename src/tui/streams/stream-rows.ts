import type { SearchPause } from "../../model/paging.ts";
import { ALL } from "../../model/streams/stream-names.ts";
import type { CategorySummary, ListedStream, Streams } from "../../model/streams/streams.ts";
import type { UnavailableCapabilities } from "../keys/binding.ts";
import { type PageRequest, type SearchOptions, searchPage } from "../stores/name-search.ts";
import type { PagedSource } from "../stores/paged-list.ts";
import { readStreamListPage, type StreamQuery } from "./stream-pages.ts";

export interface CategoryRow extends CategorySummary, SearchPause {
  isUnfolded: boolean;
}

export type StreamNameRow = ListedStream & {
  /** The stream's category row. It is set only when the list is grouped. */
  parent?: CategoryRow;
};

export type StreamListRow = StreamNameRow | CategoryRow;

export const ALL_STREAM_ROW: StreamNameRow = { stream: ALL };

export function isCategory(row: StreamListRow): row is CategoryRow {
  return "category" in row;
}

export function keyOfRow(row: StreamListRow): string {
  return isCategory(row) ? `category ${row.category}` : `stream ${row.stream}`;
}

export interface StreamRowsOptions {
  streams: Streams;
  unavailable: UnavailableCapabilities;
  query: StreamQuery;
}

/** The source of the ungrouped stream list. */
export function flatRows({ streams, unavailable, query }: StreamRowsOptions): PagedSource<StreamListRow> {
  const { filter } = query;
  const showsAllStream = filter === undefined || (filter.startsWith("$") && ALL.startsWith(filter.toLowerCase()));
  return {
    keyOf: keyOfRow,
    pinned: showsAllStream ? ALL_STREAM_ROW : undefined,
    page: (request, search) =>
      readStreamListPage(streams, unavailable, query, request as PageRequest<StreamNameRow>, search),
  };
}

/**
 * The source of the grouped stream list: each category, followed by its streams if it is unfolded. A page can start at
 * any row.
 */
export class GroupedRows implements PagedSource<StreamListRow> {
  readonly keyOf = keyOfRow;
  readonly pinned = ALL_STREAM_ROW;

  constructor(
    private readonly options: StreamRowsOptions,
    private readonly unfolded: ReadonlySet<string>,
  ) {}

  async page(request: PageRequest<StreamListRow>, { signal, onPause }: SearchOptions<StreamListRow>) {
    const { from, backwards = false, count } = request;
    const rows: StreamListRow[] = [];
    const search = { signal, onPause: (searched: number) => onPause?.(searched, rows) };
    const addStreams = async (parent: CategoryRow, after?: StreamNameRow): Promise<void> => {
      if (!this.unfolded.has(parent.category) || rows.length >= count) return;
      rows.push(...(await this.streamsOf(parent, { from: after, backwards, count: count - rows.length }, search)));
    };

    // The page begins with the rest of the category that `from` is in.
    const current = from && (isCategory(from) ? from : from.parent);
    if (current && !isCategory(from)) {
      await addStreams(current, from);
      if (backwards) rows.push(await this.reread(current, search));
    } else if (current && !backwards) await addStreams(current);

    const others = rows.length < count ? await this.categories({ from: current, backwards, count }, search) : [];
    for (const category of others) {
      if (!backwards) rows.push(category);
      await addStreams(category);
      if (backwards) rows.push(category);
    }
    return rows.slice(0, count);
  }

  private categories(request: PageRequest<CategoryRow>, search: SearchOptions<unknown>): Promise<CategoryRow[]> {
    const { streams, query } = this.options;
    const list = async ({ from, ...page }: PageRequest<CategoryRow>): Promise<CategoryRow[]> => {
      const found = await streams.categories({ ...query, ...page, after: from?.cursor, mayPause: true });
      return found.map((summary) => ({ ...summary, isUnfolded: this.unfolded.has(summary.category) }));
    };
    return searchPage(list, request, search);
  }

  /** Reads a category again. A page starts just past a row, so this reads the row after the category's predecessor. */
  private async reread(category: CategoryRow, search: SearchOptions<unknown>): Promise<CategoryRow> {
    const [previous] = await this.categories({ from: category, backwards: true, count: 1 }, search);
    const [fresh] = await this.categories({ from: previous, count: 1 }, search);
    return fresh?.category === category.category ? fresh : category;
  }

  private async streamsOf(parent: CategoryRow, request: PageRequest<StreamNameRow>, search: SearchOptions<unknown>) {
    const { streams, unavailable, query } = this.options;
    const within = parent.category === "" ? { withoutCategory: true } : { category: parent.category };
    const found = await readStreamListPage(streams, unavailable, { ...query, ...within }, request, search);
    return found.map((stream): StreamNameRow => ({ ...stream, parent }));
  }
}
