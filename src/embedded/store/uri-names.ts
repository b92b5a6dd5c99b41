/** better-sqlite3 accepts `file:` URIs only if this variable is 1 when its addon is first loaded in the process. */
export const URI_VARIABLE = "SQLITE_USE_URI";

/**
 * Enables URI names for the whole process. A program that opens stores on a worker thread must call it on the main
 * thread, because a worker's `process.env` is a copy that the addon does not see.
 */
export function allowUriNames(): void {
  process.env[URI_VARIABLE] = "1";
}

/**
 * Runs `connect`, which may load the addon, with URI names enabled, and then restores the application's environment.
 */
export function withUriNamesAllowed<Result>(connect: () => Result): Result {
  if (process.env[URI_VARIABLE] !== undefined) return connect();
  allowUriNames();
  try {
    return connect();
  } finally {
    delete process.env[URI_VARIABLE];
  }
}

/** Returns the path in a form that better-sqlite3 neither treats as a URI nor trims at its start. */
export function toLiteralPath(path: string): string {
  return /^(file:|\s)/.test(path) ? `./${path}` : path;
}
