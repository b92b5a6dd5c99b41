// Reads, validates and atomically updates contexts.json, the file that holds the saved contexts.
import {
  closeSync,
  existsSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { EstuiError, messageOf } from "../../model/errors.ts";
import { isJsonObject, type JsonObject, tryParseJson } from "../../model/json.ts";
import { tryDecodeUtf8 } from "../../model/text/text.ts";
import { USER_FOLDERS } from "./target.ts";

const FILE_VERSION = 1;
const CONTEXTS_PATH = join(USER_FOLDERS.config, "contexts.json");
const LOCK_RETRY_MS = 10;
/** A change takes milliseconds, so a lock file of this age was left by a process that was killed. */
const STALE_LOCK_MS = 10_000;

export type SavedContext = ({ url: string; db?: undefined } | { url?: undefined; db: string }) & {
  readOnly?: boolean;
  production?: boolean;
  /** Kept out of `url`, because earlier releases refuse an option that they do not know. */
  sendCredentialsWithoutTls?: boolean;
  tokenCommand?: string;
};

/** This is the parsed JSON object itself, so that keys added by a later release survive a rewrite. */
export interface ContextsFile {
  version: number;
  current?: string;
  contexts: Record<string, SavedContext>;
}

function createUnusableFileError(problem: string, remedy = "Fix it or move it elsewhere"): EstuiError {
  return new EstuiError("invalid", `${CONTEXTS_PATH} ${problem}. ${remedy}; --db and --url work without it.`);
}

function isSavedContext(value: unknown): boolean {
  if (!isJsonObject(value)) return false;
  const [address, secondAddress] = [value.url, value.db].filter((member) => member !== undefined);
  const switches = [value.readOnly, value.production, value.sendCredentialsWithoutTls].filter(
    (member) => member !== undefined,
  );
  return (
    typeof address === "string" &&
    address !== "" &&
    secondAddress === undefined &&
    ["undefined", "string"].includes(typeof value.tokenCommand) &&
    switches.every((setting) => typeof setting === "boolean")
  );
}

function validateContextsFile({ version, current, contexts }: JsonObject): void {
  if (typeof version === "number" && version > FILE_VERSION)
    throw createUnusableFileError("is from a newer estui", "Upgrade estui");
  if (version !== FILE_VERSION || !isJsonObject(contexts))
    throw createUnusableFileError('is damaged: it needs "version" and "contexts"');
  for (const [name, saved] of Object.entries(contexts)) {
    if (isSavedContext(saved)) continue;
    throw createUnusableFileError(
      `is damaged: "${name}" needs one of "url" and "db", true or false for its switches, and text for a command`,
    );
  }
  if (current !== undefined && typeof current !== "string")
    throw createUnusableFileError('is damaged: "current" is not a name');
}

export function readContextsFile(): ContextsFile {
  let bytes: Uint8Array;
  try {
    bytes = readFileSync(CONTEXTS_PATH);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === "ENOENT" || code === "ENOTDIR") return { version: FILE_VERSION, contexts: {} };
    throw createUnusableFileError(`cannot be read (${code})`);
  }
  // The JSON parser's error message is not used, because it quotes the text, which may contain a password.
  const file = tryParseJson(tryDecodeUtf8(bytes)?.replace(/^\uFEFF/, "") ?? "");
  if (!isJsonObject(file)) throw createUnusableFileError("is damaged: it is not a JSON object in UTF-8");
  validateContextsFile(file);
  return file as unknown as ContextsFile;
}

/**
 * Creates the lock file, which is also the temporary file for the new content. Returns its descriptor, or undefined if
 * another process holds the lock.
 */
function tryCreateLockFile(lockPath: string): number | undefined {
  try {
    return openSync(lockPath, "wx", 0o600);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EEXIST") return undefined;
    throw error;
  }
}

/**
 * Applies the change, or returns false if another process holds the lock. It is synchronous, so that no signal handler
 * can exit and leave the lock file behind.
 */
function tryChange(path: string, lockPath: string, change: (file: ContextsFile) => void): boolean {
  mkdirSync(dirname(path), { recursive: true });
  const handle = tryCreateLockFile(lockPath);
  if (handle === undefined) return false;
  try {
    try {
      const file = readContextsFile();
      change(file);
      writeFileSync(handle, `${JSON.stringify(file, undefined, 2)}\n`);
      fsyncSync(handle);
    } finally {
      closeSync(handle);
    }
    renameSync(lockPath, path);
    return true;
  } catch (error) {
    rmSync(lockPath, { force: true });
    throw error;
  }
}

function isLockStale(lockPath: string): boolean {
  const modifiedAt = statSync(lockPath, { throwIfNoEntry: false })?.mtimeMs;
  return modifiedAt !== undefined && Math.abs(Date.now() - modifiedAt) > STALE_LOCK_MS;
}

/**
 * Changes the file under a lock. It is replaced atomically, so that a crash or a full disk leaves the old file intact.
 */
export async function changeContextsFile(change: (file: ContextsFile) => void): Promise<void> {
  // The file may be a symbolic link into a dotfiles repository.
  const path = existsSync(CONTEXTS_PATH) ? realpathSync(CONTEXTS_PATH) : CONTEXTS_PATH;
  const lockPath = `${path}.lock`;
  try {
    while (!tryChange(path, lockPath, change)) {
      // A stale lock is not removed automatically, because two processes doing so could each remove the other's new
      // lock.
      if (isLockStale(lockPath)) throw new Error(`a command that was killed has left ${lockPath}. Remove that file.`);
      await sleep(LOCK_RETRY_MS);
    }
  } catch (error) {
    throw error instanceof EstuiError
      ? error
      : new EstuiError("failed", `Cannot save ${CONTEXTS_PATH}: ${messageOf(error)}`);
  }
}
