import { setImmediate as nextTurn } from "node:timers/promises";
import type { SearchPause } from "../../model/paging.ts";
import { indexingProjectionOf } from "../../model/projections/stale-index.ts";
import { requestedCategory, searchOrdered, withNamesAsCursors } from "../../model/streams/ordered-search.ts";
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
import { LogReader, type Visibility } from "./log-reader.ts";
import type { OrderIndex } from "./order-index.ts";
import {
  type OrderedCategory,
  type OrderedStream,
  readOrderedCategories,
  readOrderedStreams,
} from "./order-queries.ts";
import { lastPositionOf } from "./order-rows.ts";
import { IS_SYSTEM_IN_SCOPE } from "./order-schema.ts";
import { summariseStream } from "./stream-list.ts";
import { findPositionAndTime, STREAM_COLUMNS, STREAM_EXISTS_SQL, type StreamRow } from "./stream-rows.ts";

/** Lists streams and categories in natural or in recent order. */
export class OrderedLists {
  constructor(
    private readonly db: Database,
    private readonly view: Visibility,
    private readonly index: OrderIndex,
  ) {}

  async streams(order: StreamOrder, options: ListStreamsOptions): Promise<(StreamSummary & ListedFields)[]> {
    const category = requestedCategory(options);
    if (category === null) return [];
    return withNamesAsCursors(options, (keyOptions) =>
      searchOrdered<OrderedStream, StreamSummary & ListedFields>(
        {
          page: (page) => readOrderedStreams(this.db, { order, scope: options.scope }, category, page),
          rowOf: (entry) => this.toListedStream(entry, order),
          pauseRowOf: ({ name, cursor }) => ({ stream: name, revision: -1, events: 0, cursor }),
          runBatch: (batch) => this.runBatch(options.scope, batch),
        },
        keyOptions,
      ),
    );
  }

  categories(options: ListCategoriesOptions): Promise<(CategorySummary & SearchPause)[]> {
    const { order = "natural", scope = "user" } = options;
    return searchOrdered<OrderedCategory, CategorySummary>(
      {
        page: (page) => readOrderedCategories(this.db, { order, scope }, page),
        rowOf: ({ name, streams: stored, cursor, recency }) => {
          const streams = stored - (scope === "user" ? 0 : this.countHiddenIndexStreams(name));
          if (streams <= 0) return undefined;
          const row = { category: name, streams, cursor };
          return order === "recent" ? { ...row, lastWrite: this.createdAt(lastPositionOf(recency)) } : row;
        },
        pauseRowOf: ({ name, cursor }) => ({ category: name, streams: 0, cursor }),
        runBatch: (batch) => this.runBatch(scope, batch),
      },
      options,
    );
  }

  private async runBatch<Result>(scope: ListStreamsOptions["scope"], batch: () => Result): Promise<Result> {
    await nextTurn();
    return this.index.read(IS_SYSTEM_IN_SCOPE[scope ?? "user"], batch);
  }

  private toListedStream(
    { id, cursor }: OrderedStream,
    order: StreamOrder,
  ): (StreamSummary & ListedFields) | undefined {
    const { db } = this;
    const stream = db.row<StreamRow>(`SELECT ${STREAM_COLUMNS} FROM streams WHERE id = ? AND ${STREAM_EXISTS_SQL}`, id);
    if (!stream) return undefined;
    const row = { ...summariseStream(new LogReader(db, this.view), stream), cursor };
    // An index stream that began after its system projection was stopped has a row, but no visible revision.
    if (row.revision < 0) return undefined;
    return order === "recent" ? { ...row, lastWrite: findPositionAndTime(db, stream, row.revision)?.created } : row;
  }

  private createdAt(position: number): number | undefined {
    return this.db.value<number>("SELECT created FROM events WHERE position = ?", position);
  }

  /** Counts the index streams of a category, such as `$ce`, that began after their system projection was stopped. */
  private countHiddenIndexStreams(category: string): number {
    const [low, high] = category === "" ? [STREAMS_INDEX, `${STREAMS_INDEX}\0`] : [`${category}-`, `${category}.`];
    const indexer = indexingProjectionOf(low);
    const frozenAt = indexer && (indexRow(this.db, indexer).frozenAt ?? this.view.indexesFrozenAt);
    if (frozenAt === undefined) return 0;
    const sql = `SELECT count(*) FROM streams s CROSS JOIN entries i ON i.stream = s.id AND i.revision = 0
      WHERE name >= ? AND name < ? AND ${STREAM_EXISTS_SQL} AND i.position > ?`;
    return this.db.value<number>(sql, low, high, frozenAt) ?? 0;
  }
}
