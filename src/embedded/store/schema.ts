/** "ESTU" in ASCII. */
export const APPLICATION_ID = 0x45535455;

/**
 * Migration n takes a store from format n to n + 1. A released migration is never edited, not even its SQL comments.
 */
export const MIGRATIONS: readonly string[] = [
  `
  CREATE TABLE streams (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL UNIQUE,
    -- Every revision from first to last is stored.
    first INTEGER NOT NULL DEFAULT 0,
    last INTEGER NOT NULL DEFAULT -1,
    -- What the stream's latest metadata says, so that a read need not parse it.
    truncate_before INTEGER NOT NULL DEFAULT 0,
    max_count INTEGER NOT NULL DEFAULT 0,
    max_age INTEGER NOT NULL DEFAULT 0,
    tombstoned INTEGER NOT NULL DEFAULT 0
  ) STRICT;

  CREATE TABLE events (
    position INTEGER PRIMARY KEY,
    stream INTEGER NOT NULL,
    revision INTEGER NOT NULL,
    id TEXT NOT NULL,
    -- A short hash of the id, by which a retry is recognised. Null for an id that was made here.
    id_key INTEGER,
    type TEXT NOT NULL,
    created INTEGER NOT NULL,
    is_json INTEGER NOT NULL,
    metadata BLOB NOT NULL,
    data BLOB NOT NULL
  ) STRICT;
  CREATE UNIQUE INDEX events_by_revision ON events (stream, revision);
  CREATE INDEX events_by_id ON events (stream, id_key) WHERE id_key IS NOT NULL;

  -- The streams of the system projections. An entry stands for a link to the event at its position.
  CREATE TABLE entries (
    stream INTEGER NOT NULL,
    revision INTEGER NOT NULL,
    position INTEGER NOT NULL,
    PRIMARY KEY (stream, revision)
  ) STRICT, WITHOUT ROWID;

  CREATE TABLE indexes (
    name TEXT PRIMARY KEY,
    source TEXT NOT NULL,
    -- While stopped: the last position that readers see.
    frozen_at INTEGER,
    -- While being rebuilt: the last position that has been indexed.
    rebuilt_to INTEGER
  ) STRICT, WITHOUT ROWID;

  CREATE TABLE totals (
    -- The position of the last event in or about a user's stream.
    user_head INTEGER NOT NULL,
    user_streams INTEGER NOT NULL
  ) STRICT;
  INSERT INTO totals VALUES (0, 0);

  CREATE TABLE projections (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL UNIQUE,
    settings TEXT NOT NULL,
    source TEXT NOT NULL
  ) STRICT;

  -- Apart from its projection, because it changes many times a second and a source can be large.
  CREATE TABLE progress (
    projection INTEGER PRIMARY KEY,
    progress TEXT NOT NULL,
    mark TEXT NOT NULL DEFAULT '[]'
  ) STRICT;

  -- State as of the last checkpoint. An empty result means that it equals the state.
  CREATE TABLE partitions (
    projection INTEGER NOT NULL,
    key TEXT NOT NULL,
    checkpoints INTEGER NOT NULL DEFAULT 1,
    state TEXT,
    result TEXT,
    PRIMARY KEY (projection, key)
  ) STRICT;

  -- State that has changed since, for readers. A run that starts drops it and replays.
  CREATE TABLE working_partitions (
    projection INTEGER NOT NULL,
    key TEXT NOT NULL,
    state TEXT,
    result TEXT,
    PRIMARY KEY (projection, key)
  ) STRICT;

  CREATE TABLE emitted (
    stream TEXT PRIMARY KEY,
    projection INTEGER NOT NULL,
    epoch INTEGER NOT NULL,
    revision INTEGER NOT NULL,
    events INTEGER NOT NULL,
    last_write INTEGER NOT NULL,
    tracked INTEGER NOT NULL
  ) STRICT, WITHOUT ROWID;
  CREATE INDEX emitted_by_projection ON emitted (projection, stream);

  CREATE TABLE logs (
    projection INTEGER NOT NULL,
    sequence INTEGER NOT NULL,
    time INTEGER NOT NULL,
    level TEXT NOT NULL,
    text TEXT NOT NULL,
    PRIMARY KEY (projection, sequence)
  ) STRICT;

  -- Requests to the process that runs projections, and its answers.
  CREATE TABLE commands (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    expires INTEGER NOT NULL,
    taken INTEGER NOT NULL DEFAULT 0,
    answer TEXT,
    command TEXT NOT NULL
  ) STRICT;
  `,
];

export const CURRENT_FORMAT = MIGRATIONS.length;

/**
 * Holds the number of the active engine, which each of its commits checks. The first engine creates this table. It is
 * not in `MIGRATIONS`, because it holds no user data and an estui version that does not know it can ignore it.
 */
export const ENGINE_TABLE =
  "CREATE TABLE IF NOT EXISTS engine (id INTEGER PRIMARY KEY, number INTEGER NOT NULL) STRICT";
