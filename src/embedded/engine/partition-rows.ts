// Reads and writes the state of partitions. The `partitions` table holds it as of the last checkpoint, and
// `working_partitions` holds the changes since then, for readers. An empty result means that it equals the state.

import type { PageOptions } from "../../model/paging.ts";
import type { PartitionState } from "../../model/projections/projections.ts";
import { containsPattern, type Database, pageClauses } from "../store/database.ts";
import type { NameBatchOptions } from "../store/name-search.ts";

interface StoredPartition {
  key: string;
  state: string | null;
  result: string | null;
}

function toPartitionState({ key, state, result }: StoredPartition): PartitionState {
  return { partition: key, state: state ?? undefined, result: (result === "" ? state : result) ?? undefined };
}

/** Inserting many rows with one statement takes a third less time than inserting them one by one. */
const INSERT_BATCH_SIZE = 50;
const ROW_PLACEHOLDERS = "(@projection, ?, ?, ?)";

type UpsertStatements = Record<"one" | "many", string>;

function createUpsertBuilder(table: string, extraAssignments = ""): (rows: string) => string {
  return (rows) => `INSERT INTO ${table} (projection, key, state, result) ${rows}
    ON CONFLICT DO UPDATE SET state = excluded.state, result = excluded.result${extraAssignments}`;
}

function toUpsertStatements(buildSql: (rows: string) => string): UpsertStatements {
  return {
    one: buildSql(`VALUES ${ROW_PLACEHOLDERS}`),
    many: buildSql(`VALUES ${Array(INSERT_BATCH_SIZE).fill(ROW_PLACEHOLDERS)}`),
  };
}

const buildCheckpointUpsert = createUpsertBuilder("partitions", ", checkpoints = checkpoints + 1");
const CHECKPOINT_UPSERTS = toUpsertStatements(buildCheckpointUpsert);
const WORKING_UPSERTS = toUpsertStatements(createUpsertBuilder("working_partitions"));
const COPY_WORKING_TO_CHECKPOINT = buildCheckpointUpsert(
  "SELECT projection, key, state, result FROM working_partitions WHERE projection = ?",
);

function upsertPartitions(db: Database, sql: UpsertStatements, projection: number, partitions: PartitionState[]): void {
  const rowsInFullBatches = partitions.length - (partitions.length % INSERT_BATCH_SIZE);
  const values: (string | null)[] = [];
  partitions.forEach(({ partition, state, result }, index) => {
    values.push(partition, state ?? null, result === undefined ? null : result === state ? "" : result);
    if (index >= rowsInFullBatches) db.run(sql.one, values.splice(0), { projection });
    else if (values.length === 3 * INSERT_BATCH_SIZE) db.run(sql.many, values.splice(0), { projection });
  });
}

/** Returns the latest stored state of a partition, whether or not it has been checkpointed. */
export function findPartition(db: Database, projection: number, key: string): PartitionState {
  const stored = db.row<StoredPartition>(
    `SELECT key, state, result FROM working_partitions WHERE projection = @projection AND key = @key
     UNION ALL SELECT key, state, result FROM partitions WHERE projection = @projection AND key = @key`,
    { projection, key },
  );
  return stored ? toPartitionState(stored) : { partition: key };
}

/** Returns the last key of a page of keys, including those without a state, or undefined if the page is not full. */
export function findLastKeyOfPage(db: Database, projection: number, page: PageOptions): string | undefined {
  const { where, order } = pageClauses("key", page);
  const keysIn = (table: string): string => `SELECT key FROM ${table} WHERE projection = @projection AND ${where}`;
  const sql = `${keysIn("working_partitions")} UNION ${keysIn("partitions")} ${order} OFFSET @before`;
  return db.value<string>(sql, { projection, after: page.after, count: 1, before: page.count - 1 });
}

export function listPartitions(db: Database, projection: number, page: NameBatchOptions): PartitionState[] {
  const { where, order } = pageClauses("key", page);
  const inRange = page.through === undefined ? "TRUE" : `key ${page.backwards ? ">=" : "<="} @through`;
  const matches = page.filter ? "key GLOB @pattern" : "TRUE";
  const conditions = `projection = @projection AND ${where} AND ${inRange} AND ${matches} AND state IS NOT NULL`;
  const rows = db.rows<StoredPartition>(
    `SELECT key, state, result FROM working_partitions WHERE ${conditions}
     UNION ALL SELECT key, state, result FROM partitions p WHERE ${conditions}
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
  return rows.map(toPartitionState);
}

/** Whether the projection had any partitions at its last checkpoint. */
export function hasPartitions(db: Database, projection: number): boolean {
  return db.value("SELECT 1 FROM partitions WHERE projection = ?", projection) !== undefined;
}

/** Returns a partition as of the last checkpoint, with the number of checkpoints that have written it. */
export function findCheckpointedPartition(
  db: Database,
  projection: number,
  key: string,
): (PartitionState & { checkpoints: number }) | undefined {
  const sql = "SELECT key, state, result, checkpoints FROM partitions WHERE projection = ? AND key = ?";
  const stored = db.row<StoredPartition & { checkpoints: number }>(sql, projection, key);
  return stored && { ...toPartitionState(stored), checkpoints: stored.checkpoints };
}

export function saveWorkingPartitions(db: Database, projection: number, partitions: PartitionState[]): void {
  upsertPartitions(db, WORKING_UPSERTS, projection, partitions);
}

export function dropWorkingPartitions(db: Database, projection: number): void {
  db.run("DELETE FROM working_partitions WHERE projection = ?", projection);
}

export function dropPartitions(db: Database, projection: number): void {
  dropWorkingPartitions(db, projection);
  db.run("DELETE FROM partitions WHERE projection = ?", projection);
}

/** Moves the working partitions into the checkpoint, with the newer states in `partitions` taking precedence. */
export function checkpointPartitions(db: Database, projection: number, partitions: PartitionState[]): void {
  if (db.value("SELECT 1 FROM working_partitions WHERE projection = ?", projection) === undefined) {
    upsertPartitions(db, CHECKPOINT_UPSERTS, projection, partitions);
    return;
  }
  saveWorkingPartitions(db, projection, partitions);
  db.run(COPY_WORKING_TO_CHECKPOINT, projection);
  dropWorkingPartitions(db, projection);
}
