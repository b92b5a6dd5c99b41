export function lockFileOf(store: string): string {
  return `${store}-lock`;
}

/** A store and the files that lie beside it. */
export function filesOfStore(store: string): string[] {
  return [store, `${store}-wal`, `${store}-shm`, lockFileOf(store)];
}
