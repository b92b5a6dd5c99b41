import type { SearchPause } from "../../model/paging.ts";
import { ALL } from "../../model/streams/stream-names.ts";
import type { CategorySummary, ListedStream, Streams } from "../../model/streams/streams.ts";
import type { Unavailable } from "../keys/binding.ts";
import { type PageRequest, type SearchOptions, searchPage } from "../stores/name-search.ts";
import type { PagedSource } from "../stores/paged-list.ts";
import { type StreamQuery, streamPage } from "./stream-pages.ts";

export interface CategoryRow extends CategorySummary, SearchPause {
  isUnfolded: boolean;
}

export type StreamRow = ListedStream & {
  /** In the grouped list. */
  parent?: CategoryRow;
};

export type StreamListRow = StreamRow | CategoryRow;

export const WHOLE_LOG: StreamRow = { stream: ALL };

export function isCategory(row: StreamListRow): row is CategoryRow {
  return "category" in row;
}

export function keyOfRow(row: StreamListRow): string {
  return isCategory(row) ? `category ${row.category}` : `stream ${row.stream}`;
}

export interface StreamRowsOptions {
  streams: Streams;
  unavailable: Unavailable;
  query: StreamQuery;
}

export function flatRows({ streams, unavailable, query }: StreamRowsOptions): PagedSource<StreamListRow> {
  const { filter } = query;
  const showsWholeLog = filter === undefined || (filter.startsWith("$") && ALL.startsWith(filter.toLowerCase()));
  return {
    keyOf: keyOfRow,
    pinned: showsWholeLog ? WHOLE_LOG : undefined,
    page: (request, search) => streamPage(streams, unavailable, query, request as PageRequest<StreamRow>, search),
  };
}

/** The categories, each followed by its streams if it is unfolded, as one list that can be paged from any row. */
export class GroupedRows implements PagedSource<StreamListRow> {
  readonly keyOf = keyOfRow;
  readonly pinned = WHOLE_LOG;

  constructor(
    private readonly options: StreamRowsOptions,
    private readonly unfolded: ReadonlySet<string>,
  ) {}

  async page(request: PageRequest<StreamListRow>, { signal, onPause }: SearchOptions<StreamListRow>) {
    const { from, backwards = false, count } = request;
    const rows: StreamListRow[] = [];
    const search = { signal, onPause: (searched: number) => onPause?.(searched, rows) };
    const addStreams = async (parent: CategoryRow, after?: StreamRow): Promise<void> => {
      if (!this.unfolded.has(parent.category) || rows.length >= count) return;
      rows.push(...(await this.streamsOf(parent, { from: after, backwards, count: count - rows.length }, search)));
    };

    // First the rest of the category that the page starts in.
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

  /** A page starts just past a row, so a category is read again as the one after its predecessor. */
  private async reread(category: CategoryRow, search: SearchOptions<unknown>): Promise<CategoryRow> {
    const [previous] = await this.categories({ from: category, backwards: true, count: 1 }, search);
    const [fresh] = await this.categories({ from: previous, count: 1 }, search);
    return fresh?.category === category.category ? fresh : category;
  }

  private async streamsOf(parent: CategoryRow, request: PageRequest<StreamRow>, search: SearchOptions<unknown>) {
    const { streams, unavailable, query } = this.options;
    const within = parent.category === "" ? { withoutCategory: true } : { category: parent.category };
    const found = await streamPage(streams, unavailable, { ...query, ...within }, request, search);
    return found.map((stream): StreamRow => ({ ...stream, parent }));
  }
}
