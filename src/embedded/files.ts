export function lockFileOf(storePath: string): string {
  return `${storePath}-lock`;
}

/** Returns the paths of SQLite's write-ahead log (WAL) and its shared-memory index. */
export function logFilesOf(storePath: string): [wal: string, walIndex: string] {
  return [`${storePath}-wal`, `${storePath}-shm`];
}

/** Returns the path of a store, and those of the files that SQLite and the engine keep beside it. */
export function filesOfStore(storePath: string): string[] {
  return [storePath, ...logFilesOf(storePath), lockFileOf(storePath)];
}
