import { setImmediate as nextTurn } from "node:timers/promises";
import type { SearchPause } from "../../model/paging.ts";
import { indexerOf } from "../../model/projections/stale-index.ts";
import { searchOrdered, wantedCategory, withNamesAsCursors } from "../../model/streams/ordered-search.ts";
import { STREAMS_INDEX } from "../../model/streams/stream-names.ts";
import type {
  CategorySummary,
  ListCategoriesOptions,
  ListedFields,
  ListStreamsOptions,
  StreamOrder,
  StreamSummary,
} from "../../model/streams/streams.ts";
import type { Database } from "./database.ts";
import { indexRow } from "./index-rows.ts";
import { LogReader, type View } from "./log-reader.ts";
import type { OrderIndex } from "./order-index.ts";
import { categoryPage, type OrderedCategory, type OrderedStream, streamPage } from "./order-queries.ts";
import { lastPositionOf } from "./order-rows.ts";
import { IS_SYSTEM_IN_SCOPE } from "./order-schema.ts";
import { summaryOf } from "./stream-list.ts";
import { EXISTS_SQL, STREAM_COLUMNS, type StreamRow, stampOf } from "./stream-rows.ts";

/** Lists streams and categories in natural or in recent order. */
export class OrderedLists {
  constructor(
    private readonly db: Database,
    private readonly view: View,
    private readonly index: OrderIndex,
  ) {}

  async streams(order: StreamOrder, options: ListStreamsOptions): Promise<(StreamSummary & ListedFields)[]> {
    const category = wantedCategory(options);
    if (category === null) return [];
    return withNamesAsCursors(options, (byKeys) =>
      searchOrdered<OrderedStream, StreamSummary & ListedFields>(
        {
          page: (page) => streamPage(this.db, { order, scope: options.scope }, category, page),
          rowOf: (entry) => this.streamRow(entry, order),
          pauseRowOf: ({ name, cursor }) => ({ stream: name, revision: -1, events: 0, cursor }),
          runStretch: (stretch) => this.runStretch(options.scope, stretch),
        },
        byKeys,
      ),
    );
  }

  categories(options: ListCategoriesOptions): Promise<(CategorySummary & SearchPause)[]> {
    const { order = "natural", scope = "user" } = options;
    return searchOrdered<OrderedCategory, CategorySummary>(
      {
        page: (page) => categoryPage(this.db, { order, scope }, page),
        rowOf: ({ name, streams: stored, cursor, recency }) => {
          const streams = stored - (scope === "user" ? 0 : this.countNotYetShown(name));
          if (streams <= 0) return undefined;
          const row = { category: name, streams, cursor };
          return order === "recent" ? { ...row, lastWrite: this.createdAt(lastPositionOf(recency)) } : row;
        },
        pauseRowOf: ({ name, cursor }) => ({ category: name, streams: 0, cursor }),
        runStretch: (stretch) => this.runStretch(scope, stretch),
      },
      options,
    );
  }

  private async runStretch<Result>(scope: ListStreamsOptions["scope"], stretch: () => Result): Promise<Result> {
    await nextTurn();
    return this.index.read(IS_SYSTEM_IN_SCOPE[scope ?? "user"], stretch);
  }

  private streamRow({ id, cursor }: OrderedStream, order: StreamOrder): (StreamSummary & ListedFields) | undefined {
    const { db } = this;
    const stream = db.row<StreamRow>(`SELECT ${STREAM_COLUMNS} FROM streams WHERE id = ? AND ${EXISTS_SQL}`, id);
    if (!stream) return undefined;
    const row = { ...summaryOf(new LogReader(db, this.view), stream), cursor };
    // A stream that a stopped system projection has yet to show has a row, but no revision.
    if (row.revision < 0) return undefined;
    return order === "recent" ? { ...row, lastWrite: stampOf(db, stream, row.revision)?.created } : row;
  }

  private createdAt(position: number): number | undefined {
    return this.db.value<number>("SELECT created FROM events WHERE position = ?", position);
  }

  /** How many streams of a category, such as `$ce`, began after their system projection was stopped. */
  private countNotYetShown(category: string): number {
    const [low, high] = category === "" ? [STREAMS_INDEX, `${STREAMS_INDEX}\0`] : [`${category}-`, `${category}.`];
    const indexer = indexerOf(low);
    const frozenAt = indexer && (indexRow(this.db, indexer).frozenAt ?? this.view.indexesFrozenAt);
    if (frozenAt === undefined) return 0;
    const sql = `SELECT count(*) FROM streams s CROSS JOIN entries i ON i.stream = s.id AND i.revision = 0
      WHERE name >= ? AND name < ? AND ${EXISTS_SQL} AND i.position > ?`;
    return this.db.value<number>(sql, low, high, frozenAt) ?? 0;
  }
}
