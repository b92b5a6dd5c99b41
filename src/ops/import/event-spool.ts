import { setImmediate } from "node:timers/promises";
import type Sqlite from "better-sqlite3";
import { NO_BYTES, sizeOf } from "../../model/streams/events.ts";
import type { EventGroups, FileEvent } from "./file-event.ts";
import { openScratchDatabase } from "./scratch-database.ts";
import type { TextFile } from "./text-file.ts";

const GROUP = { events: 1_000, bytes: 1024 * 1024 };

/** `seq` counts the events in the order of the files. `write_order` lists them in the order in which to write them. */
const SCHEMA = `
  CREATE TABLE events (
    seq INTEGER PRIMARY KEY, file INTEGER, line INTEGER, stream TEXT, revision INTEGER, position INTEGER, id TEXT,
    type TEXT, created INTEGER, isJson INTEGER, metadata BLOB, data BLOB
  );
  CREATE TABLE write_order (seq INTEGER)`;

interface EventRow {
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

/** All the events of an import in a temporary database, where they can be sorted and compared in little memory. */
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
    return this.eventOf(this.database.prepare("SELECT * FROM events WHERE seq = ?").get(seq) as EventRow);
  }

  /** In the order of `write_order`. */
  async *groups(): EventGroups {
    const select = this.database.prepare<[number], EventRow>(
      "SELECT events.* FROM write_order CROSS JOIN events USING (seq) WHERE write_order.rowid > ? ORDER BY write_order.rowid",
    );
    for (let done = 0; ; ) {
      const group: FileEvent[] = [];
      let bytes = 0;
      for (const row of select.iterate(done)) {
        const read = this.eventOf(row);
        bytes += sizeOf(read.event);
        if (group.push(read) >= GROUP.events || bytes >= GROUP.bytes) break;
      }
      if (group.length === 0) return;
      done += group.length;
      yield group;
      // Reading SQLite never leaves the microtask queue, which would starve signals.
      await setImmediate();
    }
  }

  private eventOf({ file, line, revision, id, created, isJson, stream, type, metadata, data }: EventRow): FileEvent {
    const optional = { revision: revision ?? undefined, id: id ?? undefined, created: created ?? undefined };
    const event = { stream, type, isJson: isJson === 1, metadata, data, ...optional };
    return { event, file: this.files[file] as TextFile, line };
  }
}
