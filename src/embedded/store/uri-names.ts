/** better-sqlite3 takes `file:` URIs only if this variable is 1 when its addon is first loaded in the process. */
export const URI_VARIABLE = "SQLITE_USE_URI";

/** For a program that opens stores on a worker thread, whose `process.env` is a copy that the addon does not see. */
export function allowUriNames(): void {
  process.env[URI_VARIABLE] = "1";
}

/** Runs `connect`, which may load the addon, and leaves an application's environment as it was. */
export function withUriNamesAllowed<Result>(connect: () => Result): Result {
  if (process.env[URI_VARIABLE] !== undefined) return connect();
  allowUriNames();
  try {
    return connect();
  } finally {
    delete process.env[URI_VARIABLE];
  }
}

/** A path that better-sqlite3 neither takes for a URI nor trims at its start. */
export function literalName(path: string): string {
  return /^(file:|\s)/.test(path) ? `./${path}` : path;
}
