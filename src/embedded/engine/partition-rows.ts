import type { PageOptions } from "../../model/paging.ts";
import type { PartitionState } from "../../model/projections/projections.ts";
import { containsPattern, type Database, pageClauses } from "../store/database.ts";
import type { StretchOptions } from "../store/name-search.ts";

interface StoredPartition {
  key: string;
  state: string | null;
  result: string | null;
}

function partitionOf({ key, state, result }: StoredPartition): PartitionState {
  return { partition: key, state: state ?? undefined, result: (result === "" ? state : result) ?? undefined };
}

/** One statement for many rows saves a third of their time. */
const ROWS_AT_ONCE = 50;
const ROW = "(@projection, ?, ?, ?)";

type Upsert = Record<"one" | "many", string>;

function upsert(table: string, alsoSet = ""): (rows: string) => string {
  return (rows) => `INSERT INTO ${table} (projection, key, state, result) ${rows}
    ON CONFLICT DO UPDATE SET state = excluded.state, result = excluded.result${alsoSet}`;
}

function ofValues(sqlOf: (rows: string) => string): Upsert {
  return { one: sqlOf(`VALUES ${ROW}`), many: sqlOf(`VALUES ${Array(ROWS_AT_ONCE).fill(ROW)}`) };
}

const intoCheckpoint = upsert("partitions", ", checkpoints = checkpoints + 1");
const TO_CHECKPOINT = ofValues(intoCheckpoint);
const TO_WORKING = ofValues(upsert("working_partitions"));
const WORKING_TO_CHECKPOINT = intoCheckpoint(
  "SELECT projection, key, state, result FROM working_partitions WHERE projection = ?",
);

function store(db: Database, sql: Upsert, projection: number, partitions: PartitionState[]): void {
  const inFullGroups = partitions.length - (partitions.length % ROWS_AT_ONCE);
  const values: (string | null)[] = [];
  partitions.forEach(({ partition, state, result }, at) => {
    values.push(partition, state ?? null, result === undefined ? null : result === state ? "" : result);
    if (at >= inFullGroups) db.run(sql.one, values.splice(0), { projection });
    else if (values.length === 3 * ROWS_AT_ONCE) db.run(sql.many, values.splice(0), { projection });
  });
}

/** The latest that has been stored, checkpointed or not. */
export function findPartition(db: Database, projection: number, key: string): PartitionState {
  const stored = db.row<StoredPartition>(
    `SELECT key, state, result FROM working_partitions WHERE projection = @projection AND key = @key
     UNION ALL SELECT key, state, result FROM partitions WHERE projection = @projection AND key = @key`,
    { projection, key },
  );
  return stored ? partitionOf(stored) : { partition: key };
}

/** The last of a page of keys, with or without a state. Undefined when they do not fill it. */
export function lastKeyOf(db: Database, projection: number, page: PageOptions): string | undefined {
  const { where, order } = pageClauses("key", page);
  const keysIn = (table: string): string => `SELECT key FROM ${table} WHERE projection = @projection AND ${where}`;
  const sql = `${keysIn("working_partitions")} UNION ${keysIn("partitions")} ${order} OFFSET @before`;
  return db.value<string>(sql, { projection, after: page.after, count: 1, before: page.count - 1 });
}

export function listPartitions(db: Database, projection: number, page: StretchOptions): PartitionState[] {
  const { where, order } = pageClauses("key", page);
  const near = page.through === undefined ? "TRUE" : `key ${page.backwards ? ">=" : "<="} @through`;
  const matches = page.filter ? "key GLOB @pattern" : "TRUE";
  const live = `projection = @projection AND ${where} AND ${near} AND ${matches} AND state IS NOT NULL`;
  const rows = db.rows<StoredPartition>(
    `SELECT key, state, result FROM working_partitions WHERE ${live}
     UNION ALL SELECT key, state, result FROM partitions p WHERE ${live}
       AND NOT EXISTS (SELECT 1 FROM working_partitions w WHERE w.projection = p.projection AND w.key = p.key)
     ${order}`,
    {
      projection,
      after: page.after,
      through: page.through,
      count: page.count,
      pattern: containsPattern(page.filter ?? ""),
    },
  );
  return rows.map(partitionOf);
}

/** As of the last checkpoint. */
export function hasPartitions(db: Database, projection: number): boolean {
  return db.value("SELECT 1 FROM partitions WHERE projection = ?", projection) !== undefined;
}

/** A partition as of the last checkpoint, and how many checkpoints it has been in. */
export function checkpointedPartition(
  db: Database,
  projection: number,
  key: string,
): (PartitionState & { checkpoints: number }) | undefined {
  const sql = "SELECT key, state, result, checkpoints FROM partitions WHERE projection = ? AND key = ?";
  const stored = db.row<StoredPartition & { checkpoints: number }>(sql, projection, key);
  return stored && { ...partitionOf(stored), checkpoints: stored.checkpoints };
}

export function saveWorkingPartitions(db: Database, projection: number, partitions: PartitionState[]): void {
  store(db, TO_WORKING, projection, partitions);
}

export function dropWorkingPartitions(db: Database, projection: number): void {
  db.run("DELETE FROM working_partitions WHERE projection = ?", projection);
}

export function dropPartitions(db: Database, projection: number): void {
  dropWorkingPartitions(db, projection);
  db.run("DELETE FROM partitions WHERE projection = ?", projection);
}

/** Makes the working partitions, and then those given, part of the checkpoint. */
export function checkpointPartitions(db: Database, projection: number, partitions: PartitionState[]): void {
  if (db.value("SELECT 1 FROM working_partitions WHERE projection = ?", projection) === undefined) {
    store(db, TO_CHECKPOINT, projection, partitions);
    return;
  }
  saveWorkingPartitions(db, projection, partitions);
  db.run(WORKING_TO_CHECKPOINT, projection);
  dropWorkingPartitions(db, projection);
}
