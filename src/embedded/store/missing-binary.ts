import { createRequire } from "node:module";
import { dirname } from "node:path";
import { EstuiError } from "../../model/errors.ts";

/**
 * Returns the error to show if `error` means that better-sqlite3 could not load its binary, and otherwise undefined.
 */
export function toMissingBinaryError(error: unknown): EstuiError | undefined {
  if (!(error instanceof Error)) return undefined;
  const isAbsent = error.message.startsWith("Could not locate the bindings file");
  const isIncompatible = "code" in error && error.code === "ERR_DLOPEN_FAILED";
  if (!isAbsent && !isIncompatible) return undefined;
  const cause = isAbsent
    ? "has no binary, as when npm skips install scripts"
    : `has a binary that Node ${process.versions.node} cannot load`;
  const folder = dirname(createRequire(import.meta.url).resolve("better-sqlite3/package.json"));
  // `npm rebuild` would not help, because the setting that skipped the install script makes it skip the script too.
  const remedy = `Build it with: npm run install --prefix "${folder}"`;
  return new EstuiError(
    "unavailable",
    `A store needs better-sqlite3, which ${cause}. ${remedy} (--url works without it).`,
  );
}
