import { randomUUID } from "node:crypto";
import {
  END_OF_STREAM,
  type NewEvent,
  NO_BYTES,
  type RecordedEvent,
  TOMBSTONE_TYPE,
} from "../../model/streams/events.ts";
import { retentionOf } from "../../model/streams/stream-metadata.ts";
import {
  describedStreamOf,
  isAboutUserStream,
  isMetadataStream,
  isSystemStream,
} from "../../model/streams/stream-names.ts";
import { textOf } from "../../model/text/text.ts";
import type { Database } from "./database.ts";
import { idKeyOf } from "./event-rows.ts";
import { indexRows } from "./index-rows.ts";
import { INDEX_KINDS, type IndexRule } from "./index-rules.ts";
import { exists, findStream, type StreamRow } from "./stream-rows.ts";

function countsAsUserStream(stream: StreamRow): number {
  return Number(!isSystemStream(stream.name) && exists(stream));
}

/**
 * Adds events to the log inside one write job, without validating them. Stream rows and index entries are buffered, and
 * saved once by `finish`.
 */
export class LogWriter {
  readonly now = Date.now();
  private readonly streams = new Map<string, { row: StreamRow; before: StreamRow }>();
  private readonly pendingEntries = new Map<StreamRow, number[]>();
  private rules?: IndexRule[];
  private userHead = 0;

  constructor(readonly db: Database) {}

  /** Returns the stream's row with this job's changes, or an empty row with the id 0 if the stream has none. */
  stream(name: string): StreamRow {
    const cached = this.streams.get(name);
    if (cached) return cached.row;
    const row = findStream(this.db, name) ?? {
      id: 0,
      name,
      first: 0,
      last: -1,
      tombstoned: 0,
      truncateBefore: 0,
      maxCount: isMetadataStream(name) ? 1 : 0,
      maxAgeSeconds: 0,
    };
    this.streams.set(name, { row, before: { ...row } });
    return row;
  }

  /** Inserts an event at the end of a stream, indexes it, and applies its effect if it is metadata or a tombstone. */
  put(name: string, event: NewEvent, created = this.now, generatedId?: string): RecordedEvent {
    const stream = this.stream(name);
    const { type, isJson, data, metadata = NO_BYTES } = event;
    const id = event.id?.toLowerCase() ?? generatedId ?? randomUUID();
    const revision = type === TOMBSTONE_TYPE ? END_OF_STREAM : ++stream.last;
    const { lastInsertRowid } = this.db.run(
      "INSERT INTO events VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
      this.ensureStreamId(stream),
      revision,
      id,
      event.id === undefined ? null : idKeyOf(id),
      type,
      created,
      Number(isJson),
      metadata,
      data,
    );
    const position = Number(lastInsertRowid);
    const recorded = { stream: name, revision, position, id, type, created, isJson, data, metadata };
    if (type === TOMBSTONE_TYPE) stream.tombstoned = 1;
    if (isMetadataStream(name)) Object.assign(this.stream(describedStreamOf(name)), retentionOf(textOf(data)));
    if (isAboutUserStream(name)) {
      this.userHead = position;
      for (const rule of this.liveRules()) this.addToIndex(rule, recorded);
    }
    return recorded;
  }

  /** Adds an entry for the event to each index stream that the rule returns. */
  addToIndex(rule: IndexRule, event: RecordedEvent): void {
    const indexStreams = rule(event);
    if (typeof indexStreams === "string") this.addEntry(indexStreams, event.position);
    else if (indexStreams) for (const name of indexStreams) this.addEntry(name, event.position);
  }

  finish(): void {
    this.saveEntries();
    let addedStreams = 0;
    for (const { row, before } of this.streams.values()) {
      if ((Object.keys(row) as (keyof StreamRow)[]).every((key) => row[key] === before[key])) continue;
      addedStreams += countsAsUserStream(row) - countsAsUserStream(before);
      // With OR FAIL, SQLite needs no statement journal for the trigger. A job that fails is rolled back as a whole
      // anyway.
      this.db.run(
        `UPDATE OR FAIL streams SET first = ?, last = ?, truncate_before = ?, max_count = ?, max_age = ?, tombstoned = ?
         WHERE id = ?`,
        row.first,
        row.last,
        row.truncateBefore,
        row.maxCount,
        row.maxAgeSeconds,
        row.tombstoned,
        this.ensureStreamId(row),
      );
    }
    if (this.userHead === 0) return;
    this.db.run("UPDATE totals SET user_head = ?, user_streams = user_streams + ?", this.userHead, addedStreams);
  }

  /**
   * Returns the stream's id, inserting its row if necessary. The insert is lazy, so that a job that only reads a stream
   * leaves no row behind.
   */
  private ensureStreamId(stream: StreamRow): number {
    stream.id ||= Number(this.db.run("INSERT INTO streams (name) VALUES (?)", stream.name).lastInsertRowid);
    return stream.id;
  }

  private addEntry(name: string, position: number): void {
    const stream = this.stream(name);
    this.ensureStreamId(stream);
    stream.last += 1;
    const positions = this.pendingEntries.get(stream);
    if (positions) positions.push(position);
    else this.pendingEntries.set(stream, [position]);
  }

  private saveEntries(): void {
    for (const [{ id, last }, positions] of this.pendingEntries) {
      if (positions.length === 1) this.db.run("INSERT INTO entries VALUES (?, ?, ?)", id, last, positions[0]);
      else {
        const sql = "INSERT INTO entries SELECT ?, ? + key, value FROM json_each(?)";
        this.db.run(sql, id, last + 1 - positions.length, JSON.stringify(positions));
      }
    }
  }

  /** The rules of the indexes that are not being rebuilt. A rebuild reaches the new events by itself. */
  private liveRules(): IndexRule[] {
    this.rules ??= indexRows(this.db)
      .filter((index) => index.rebuiltTo === null)
      .map((index) => INDEX_KINDS[index.name].ruleOf(index.source));
    return this.rules;
  }
}

/** Runs `job` with a `LogWriter` and saves its changes. Call it inside a write job of the database. */
export function withLog<Result>(db: Database, job: (log: LogWriter) => Result): Result {
  const log = new LogWriter(db);
  const result = job(log);
  log.finish();
  return result;
}

/** Queues a job that writes to the log. */
export function writeLog<Result>(db: Database, job: (log: LogWriter) => Result): Promise<Result> {
  return db.write(() => withLog(db, job));
}
