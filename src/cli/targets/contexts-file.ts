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
import { exactTextOf } from "../../model/text/text.ts";
import { FOLDERS } from "./target.ts";

const VERSION = 1;
const PATH = join(FOLDERS.config, "contexts.json");
const RETRY_MS = 10;
/** A change takes milliseconds. */
const ABANDONED_MS = 10_000;

export type SavedContext = ({ url: string; db?: undefined } | { url?: undefined; db: string }) & {
  readOnly?: boolean;
  production?: boolean;
};

/** The parsed file itself, so that keys which a later release added are written back. */
export interface ContextsFile {
  version: number;
  current?: string;
  contexts: Record<string, SavedContext>;
}

function unusable(problem: string, wayOut = "Mend it or move it away"): EstuiError {
  return new EstuiError("invalid", `${PATH} ${problem}. ${wayOut}; --db and --url work without it.`);
}

function isSavedContext(value: unknown): boolean {
  if (!isJsonObject(value)) return false;
  const [place, rival] = [value.url, value.db].filter((member) => member !== undefined);
  const switches = [value.readOnly, value.production].filter((member) => member !== undefined);
  return (
    typeof place === "string" && place !== "" && rival === undefined && switches.every((on) => typeof on === "boolean")
  );
}

function check({ version, current, contexts }: JsonObject): void {
  if (typeof version === "number" && version > VERSION) throw unusable("is from a newer estui", "Upgrade estui");
  if (version !== VERSION || !isJsonObject(contexts)) throw unusable('is damaged: it needs "version" and "contexts"');
  for (const [name, saved] of Object.entries(contexts)) {
    if (isSavedContext(saved)) continue;
    throw unusable(`is damaged: "${name}" needs one of "url" and "db", and true or false for its switches`);
  }
  if (current !== undefined && typeof current !== "string") throw unusable('is damaged: "current" is not a name');
}

export function readContextsFile(): ContextsFile {
  let bytes: Uint8Array;
  try {
    bytes = readFileSync(PATH);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === "ENOENT" || code === "ENOTDIR") return { version: VERSION, contexts: {} };
    throw unusable(`cannot be read (${code})`);
  }
  // The parser's own message quotes the text, in which someone may have put a password.
  const file = tryParseJson(exactTextOf(bytes)?.replace(/^\uFEFF/, "") ?? "");
  if (!isJsonObject(file)) throw unusable("is damaged: it is not a JSON object in UTF-8");
  check(file);
  return file as unknown as ContextsFile;
}

/** Only one process can make the draft, so it is the lock too. Undefined while another has it. */
function claim(draft: string): number | undefined {
  try {
    return openSync(draft, "wx", 0o600);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EEXIST") return undefined;
    throw error;
  }
}

/** It never gives way, so that no signal can leave the draft behind. False when another process is at work. */
function tryChange(path: string, draft: string, change: (file: ContextsFile) => void): boolean {
  mkdirSync(dirname(path), { recursive: true });
  const handle = claim(draft);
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
    renameSync(draft, path);
    return true;
  } catch (error) {
    rmSync(draft, { force: true });
    throw error;
  }
}

function isAbandoned(draft: string): boolean {
  const made = statSync(draft, { throwIfNoEntry: false })?.mtimeMs;
  return made !== undefined && Math.abs(Date.now() - made) > ABANDONED_MS;
}

/** The file is replaced in one step, so that a crash or a full disk leaves the old one, and by one process at a time. */
export async function changeContextsFile(change: (file: ContextsFile) => void): Promise<void> {
  // It may be a link into a repository of dotfiles.
  const path = existsSync(PATH) ? realpathSync(PATH) : PATH;
  const draft = `${path}.lock`;
  try {
    while (!tryChange(path, draft, change)) {
      // Not removed here: two processes that both did so could each take the other's new lock for the old one.
      if (isAbandoned(draft)) throw new Error(`a command that was killed has left ${draft}. Remove that file.`);
      await sleep(RETRY_MS);
    }
  } catch (error) {
    throw error instanceof EstuiError ? error : new EstuiError("failed", `Cannot save ${PATH}: ${messageOf(error)}`);
  }
}
