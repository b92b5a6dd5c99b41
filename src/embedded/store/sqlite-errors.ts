import { EstuiError, messageOf } from "../../model/errors.ts";
import { displayPath } from "../../model/store-path.ts";
import { toMissingBinaryError } from "./missing-binary.ts";

const NOT_A_STORE = "is not an estui store. Choose another file with --db";

const CAUSES: [code: string, cause: string][] = [
  ["SQLITE_BUSY", "is locked by another program. Close that program, or try again"],
  ["SQLITE_FULL", "cannot grow, because the disk is full. Free some space and try again"],
  ["SQLITE_IOERR", "could not be read or written. Check that the disk works and has free space"],
  ["SQLITE_NOTADB", NOT_A_STORE],
  ["SQLITE_CORRUPT", "is damaged. Restore it from a copy"],
  ["SQLITE_READONLY", "cannot be written. Check the permissions of the file and its folder"],
  ["SQLITE_CANTOPEN", "cannot be opened. Check that it is a file, and its permissions"],
];

function sqliteCodeOf(error: unknown): string | undefined {
  const code = error instanceof Error && "code" in error ? String(error.code) : "";
  return code.startsWith("SQLITE_") ? code : undefined;
}

export function isBusy(error: unknown): boolean {
  return sqliteCodeOf(error)?.startsWith("SQLITE_BUSY") ?? false;
}

export function isCorruptionError(error: unknown): boolean {
  return sqliteCodeOf(error)?.startsWith("SQLITE_CORRUPT") ?? false;
}

function storeUnavailableError(path: string, cause: string): EstuiError {
  return new EstuiError("unavailable", `${displayPath(path)} ${cause}.`);
}

export function notAStoreError(path: string): EstuiError {
  return storeUnavailableError(path, NOT_A_STORE);
}

/**
 * Translates an error of SQLite, or a failure to load it, into a message for the user. Returns other errors unchanged.
 */
export function translateSqliteError(error: unknown, path: string): unknown {
  const code = sqliteCodeOf(error);
  if (code === undefined) return toMissingBinaryError(error) ?? error;
  const cause = CAUSES.find(([prefix]) => code.startsWith(prefix))?.[1] ?? `failed: ${messageOf(error)}`;
  return storeUnavailableError(path, cause);
}
