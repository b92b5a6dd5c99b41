import { createRequire } from "node:module";
import { dirname } from "node:path";
import { EstuiError } from "../../model/errors.ts";

/** The error to show when better-sqlite3 could not load its binary, and nothing for any other. */
export function missingBinary(error: unknown): EstuiError | undefined {
  if (!(error instanceof Error)) return undefined;
  const isAbsent = error.message.startsWith("Could not locate the bindings file");
  const isUnfit = "code" in error && error.code === "ERR_DLOPEN_FAILED";
  if (!isAbsent && !isUnfit) return undefined;
  const cause = isAbsent
    ? "has no binary, as when npm skips install scripts"
    : `has a binary that Node ${process.versions.node} cannot load`;
  const folder = dirname(createRequire(import.meta.url).resolve("better-sqlite3/package.json"));
  // Not npm rebuild, which the setting that skipped the script would skip again.
  const wayOut = `Build it with: npm run install --prefix "${folder}"`;
  return new EstuiError(
    "unavailable",
    `A store needs better-sqlite3, which ${cause}. ${wayOut} (--url works without it).`,
  );
}
