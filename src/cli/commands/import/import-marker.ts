import { closeSync, existsSync, fsyncSync, mkdirSync, openSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { isBusy } from "../../../embedded/store/sqlite-errors.ts";
import { newImportKey } from "../../../ops/import/generated-ids.ts";

/** Where the markers of one set of files are kept. */
export interface MarkerLocation {
  folder: string;
  /** The start of each marker's file name. It identifies the input files and the options for reading them. */
  prefix: string;
  /** Identifies the address of the target. It contains no hyphen. */
  target: string;
}

const NAME_SUFFIX_PATTERN = /^(\w+)-([0-9a-f]{32})$/;

/** Flushes a folder's entries to disk, so that a power cut cannot keep the events and lose their marker. */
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
 * An empty file that exists from before an import's first write until the import has succeeded. Its name contains the
 * key from which the import generates event ids. A running import holds a lock on its marker, so an unlocked marker
 * belongs to an import that was interrupted.
 */
export class ImportMarker {
  private readonly path: string;
  private connection?: { close(): void };

  private constructor(
    { folder, prefix }: MarkerLocation,
    readonly target: string,
    readonly key: string,
  ) {
    this.path = join(folder, `${prefix}${target}-${key}`);
  }

  /**
   * Lists the markers for this input, including those for other addresses, because one cluster has several addresses.
   */
  static list(location: MarkerLocation): ImportMarker[] {
    const names = existsSync(location.folder) ? readdirSync(location.folder) : [];
    return names.flatMap((name) => {
      const [, target, key] =
        (name.startsWith(location.prefix) && NAME_SUFFIX_PATTERN.exec(name.slice(location.prefix.length))) || [];
      return target && key ? [new ImportMarker(location, target, key)] : [];
    });
  }

  static async create(location: MarkerLocation): Promise<ImportMarker> {
    const marker = new ImportMarker(location, location.target, newImportKey());
    mkdirSync(location.folder, { recursive: true });
    writeFileSync(marker.path, "", { flag: "wx" });
    // A concurrent import of the same files may have mistaken the new marker for that of an interrupted import.
    if (!(await marker.tryLock())) return ImportMarker.create(location);
    syncFolder(location.folder);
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
    // The marker's import may have finished, and removed the file, since the marker was listed.
    return existsSync(this.path);
  }

  unlock(): void {
    this.connection?.close();
    this.connection = undefined;
  }

  remove(): void {
    // Windows cannot remove an open file. Elsewhere the lock is held until exit, so that no other import acquires the
    // marker.
    if (process.platform === "win32") this.unlock();
    rmSync(this.path, { force: true });
  }
}
