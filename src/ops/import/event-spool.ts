import { setImmediate } from "node:timers/promises";
import type Sqlite from "better-sqlite3";
import { NO_BYTES, sizeOf } from "../../model/streams/events.ts";
import type { EventGroups, FileEvent } from "./file-event.ts";
import { openScratchDatabase } from "./scratch-database.ts";
import type { TextFile } from "./text-file.ts";

const GROUP_LIMITS = { events: 1_000, bytes: 1024 * 1024 };

/** `seq` numbers the events in file order. `write_order` lists them in the order in which they are to be written. */
const SCHEMA = `
  CREATE TABLE events (
    seq INTEGER PRIMARY KEY, file INTEGER, line INTEGER, stream TEXT, revision INTEGER, position INTEGER, id TEXT,
    type TEXT, created INTEGER, isJson INTEGER, metadata BLOB, data BLOB
  );
  CREATE TABLE write_order (seq INTEGER)`;

interface SpoolRow {
  file: number;
  line: number;
  stream: string;
  revision: number | null;
  id: string | null;
  type: string;
  created: number | null;
  isJson: number;
  metadata: Uint8Array;
  data: Uint8Array;
}

/**
 * Holds all the events of an import in a temporary database, where they can be sorted and compared in little memory.
 */
export class EventSpool {
  private constructor(
    readonly database: Sqlite.Database,
    private readonly files: TextFile[],
  ) {}

  static async fill(files: TextFile[], groups: EventGroups): Promise<EventSpool> {
    const database = await openScratchDatabase(SCHEMA);
    const insert = database.prepare("INSERT INTO events VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)");
    const fileNumbers = new Map(files.map((file, index) => [file, index]));
    database.exec("BEGIN");
    for await (const group of groups) {
      for (const { event, file, line, position } of group) {
        const { stream, revision, id, type, created, isJson, metadata = NO_BYTES, data } = event;
        const address = [fileNumbers.get(file), line, stream, revision, position, id?.toLowerCase()];
        insert.run(...address, type, created, Number(isJson), metadata, data);
      }
    }
    database.exec("COMMIT");
    return new EventSpool(database, files);
  }

  eventAt(seq: number): FileEvent {
    return this.toFileEvent(this.database.prepare("SELECT * FROM events WHERE seq = ?").get(seq) as SpoolRow);
  }

  /** Yields the events in the order of the `write_order` table, which `sortEvents` fills. */
  async *groups(): EventGroups {
    const select = this.database.prepare<[number], SpoolRow>(
      "SELECT events.* FROM write_order CROSS JOIN events USING (seq) WHERE write_order.rowid > ? ORDER BY write_order.rowid",
    );
    for (let yielded = 0; ; ) {
      const group: FileEvent[] = [];
      let bytes = 0;
      for (const row of select.iterate(yielded)) {
        const fileEvent = this.toFileEvent(row);
        bytes += sizeOf(fileEvent.event);
        if (group.push(fileEvent) >= GROUP_LIMITS.events || bytes >= GROUP_LIMITS.bytes) break;
      }
      if (group.length === 0) return;
      yielded += group.length;
      yield group;
      // SQLite reads are synchronous, so yield to the event loop to let signal handlers run.
      await setImmediate();
    }
  }

  private toFileEvent({
    file,
    line,
    revision,
    id,
    created,
    isJson,
    stream,
    type,
    metadata,
    data,
  }: SpoolRow): FileEvent {
    const optional = { revision: revision ?? undefined, id: id ?? undefined, created: created ?? undefined };
    const event = { stream, type, isJson: isJson === 1, metadata, data, ...optional };
    return { event, file: this.files[file] as TextFile, line };
  }
}
