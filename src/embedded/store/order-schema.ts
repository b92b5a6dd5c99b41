import type Sqlite from "better-sqlite3";
import type { ListStreamsOptions } from "../../model/streams/streams.ts";

/**
 * Every table of the order index separates user streams (0) from system streams (1), and each is updated separately.
 */
export type IsSystem = 0 | 1;

export const IS_SYSTEM_IN_SCOPE: Record<NonNullable<ListStreamsOptions["scope"]>, IsSystem[]> = {
  user: [0],
  system: [1],
  both: [0, 1],
};

/** A table of streams and a table of their categories. */
export interface OrderTables {
  streams: string;
  categories: string;
}

/** The tables in the store's file. They are correct for every stream that is not in `changed_streams`. */
export const SAVED_TABLES: OrderTables = { streams: "ordered_streams", categories: "ordered_categories" };

/**
 * Temporary tables of one connection. They hold the changed streams and their categories, and take precedence over
 * `SAVED_TABLES`.
 */
export const OVERLAY_TABLES: OrderTables = { streams: "overlay_streams", categories: "overlay_categories" };

function tablesSql(schema: "main" | "temp", { streams, categories }: OrderTables): string {
  return `
  -- Only streams that a list shows.
  CREATE TABLE ${schema}.${streams} (
    stream INTEGER PRIMARY KEY,
    is_system INTEGER NOT NULL,
    -- Empty for a stream that has none.
    category TEXT NOT NULL,
    natural_key TEXT NOT NULL,
    -- Rises with the position of the last event, and is unique.
    recency INTEGER NOT NULL
  ) STRICT;
  CREATE INDEX ${schema}.${streams}_by_key ON ${streams} (is_system, natural_key);
  CREATE INDEX ${schema}.${streams}_without_category ON ${streams} (is_system, natural_key) WHERE category = '';
  CREATE INDEX ${schema}.${streams}_by_recency ON ${streams} (is_system, recency);
  CREATE INDEX ${schema}.${streams}_by_category ON ${streams} (is_system, category, recency);

  CREATE TABLE ${schema}.${categories} (
    is_system INTEGER NOT NULL,
    natural_key TEXT NOT NULL,
    category TEXT NOT NULL,
    streams INTEGER NOT NULL,
    -- The highest of its streams.
    recency INTEGER NOT NULL,
    PRIMARY KEY (is_system, natural_key)
  ) STRICT, WITHOUT ROWID;
  CREATE INDEX ${schema}.${categories}_by_recency ON ${categories} (is_system, recency);`;
}

/**
 * The order index, from which streams are listed in natural and in recent order. It is not in `MIGRATIONS`, because it
 * is derived from the other tables, and its trigger also records the writes of an estui version that does not know it.
 */
export const ORDER_SCHEMA = `
  DROP TABLE IF EXISTS main.${SAVED_TABLES.streams};
  DROP TABLE IF EXISTS main.${SAVED_TABLES.categories};
  DROP TABLE IF EXISTS main.changed_streams;
  ${tablesSql("main", SAVED_TABLES)}
  CREATE TABLE main.changed_streams (
    is_system INTEGER NOT NULL,
    stream INTEGER NOT NULL,
    PRIMARY KEY (is_system, stream)
  ) STRICT, WITHOUT ROWID;
  INSERT INTO changed_streams SELECT name GLOB '$*', id FROM streams ORDER BY id;
  -- It calls no function, which would make each update keep a journal of its own.
  CREATE TRIGGER note_changed_stream AFTER UPDATE ON streams
  BEGIN
    INSERT INTO changed_streams VALUES (new.name >= '$' AND new.name < '%', new.id) ON CONFLICT DO NOTHING;
  END;`;

export const OVERLAY_SCHEMA = `
  ${tablesSql("temp", OVERLAY_TABLES)}
  -- The streams whose saved rows do not count.
  CREATE TABLE temp.overlaid_streams (stream INTEGER PRIMARY KEY, is_system INTEGER NOT NULL) STRICT;`;

/**
 * Temporary stand-ins for a store whose order index is missing and cannot be created. Nothing is saved, and every
 * stream counts as changed.
 */
export const MISSING_ORDER_SCHEMA = `
  ${tablesSql("temp", SAVED_TABLES)}
  CREATE VIEW temp.changed_streams AS SELECT name GLOB '$*' AS is_system, id AS stream FROM streams;`;

export function hasOrderIndex(connection: Sqlite.Database): boolean {
  return connection.prepare("SELECT 1 FROM sqlite_schema WHERE name = 'note_changed_stream'").get() !== undefined;
}
