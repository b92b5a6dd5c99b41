import { closeSync, existsSync, fsyncSync, mkdirSync, openSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { isBusy } from "../../../embedded/store/sqlite-errors.ts";
import { newImportKey } from "../../../ops/import/generated-ids.ts";

/** Where the markers of one set of files are kept. */
export interface MarkerPlace {
  folder: string;
  /** How the name of each starts. It stands for the files and how they are read. */
  prefix: string;
  /** Stands for the address of the target. It has no hyphen. */
  target: string;
}

const NAME_END = /^(\w+)-([0-9a-f]{32})$/;

/** So that a power cut cannot keep the events and lose their marker. */
function syncFolder(folder: string): void {
  // Windows cannot open a folder.
  if (process.platform === "win32") return;
  const descriptor = openSync(folder, "r");
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/**
 * An empty file that exists from before an import's first write until it has succeeded. Its name has the key of the
 * ids that the import makes. The running import holds a lock on it, so one that is not locked was cut off.
 */
export class ImportMarker {
  private readonly path: string;
  private connection?: { close(): void };

  private constructor(
    { folder, prefix }: MarkerPlace,
    readonly target: string,
    readonly key: string,
  ) {
    this.path = join(folder, `${prefix}${target}-${key}`);
  }

  /** Those of other addresses too, since one cluster has several. */
  static list(place: MarkerPlace): ImportMarker[] {
    const names = existsSync(place.folder) ? readdirSync(place.folder) : [];
    return names.flatMap((name) => {
      const [, target, key] = (name.startsWith(place.prefix) && NAME_END.exec(name.slice(place.prefix.length))) || [];
      return target && key ? [new ImportMarker(place, target, key)] : [];
    });
  }

  static async create(place: MarkerPlace): Promise<ImportMarker> {
    const marker = new ImportMarker(place, place.target, newImportKey());
    mkdirSync(place.folder, { recursive: true });
    writeFileSync(marker.path, "", { flag: "wx" });
    // An import of the same files that started at this moment may have taken it for one that was cut off.
    if (!(await marker.tryLock())) return ImportMarker.create(place);
    syncFolder(place.folder);
    return marker;
  }

  /** The lock is an open SQLite transaction, which the operating system releases however a process ends. */
  async tryLock(): Promise<boolean> {
    const { default: Sqlite } = await import("better-sqlite3");
    try {
      const connection = new Sqlite(this.path, { fileMustExist: true, timeout: 0 });
      this.connection = connection;
      connection.exec("PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE");
    } catch (error) {
      this.unlock();
      // Any other failure, such as a missing SQLite binary, leaves the marker usable without a lock.
      if (isBusy(error)) return false;
    }
    // Its import may have finished since it was listed.
    return existsSync(this.path);
  }

  unlock(): void {
    this.connection?.close();
    this.connection = undefined;
  }

  remove(): void {
    // Windows cannot remove an open file. Elsewhere the lock stays to the end, so that no other import takes the marker.
    if (process.platform === "win32") this.unlock();
    rmSync(this.path, { force: true });
  }
}
