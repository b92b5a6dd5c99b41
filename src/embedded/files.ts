export function lockFileOf(store: string): string {
  return `${store}-lock`;
}

/** SQLite's write-ahead log and its index. */
export function logFilesOf(store: string): [log: string, logIndex: string] {
  return [`${store}-wal`, `${store}-shm`];
}

/** A store and the files that lie beside it. */
export function filesOfStore(store: string): string[] {
  return [store, ...logFilesOf(store), lockFileOf(store)];
}
