import { accessSync, chmodSync, constants, existsSync, realpathSync, statSync } from "node:fs";
import { basename, dirname } from "node:path";
import { EstuiError } from "../../model/errors.ts";
import { displayPath } from "../../model/store-path.ts";
import { filesOfStore, logFilesOf } from "../files.ts";

/** False for a file that does not exist. */
export function isWriteDenied(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    return false;
  } catch (error) {
    return ["EACCES", "EPERM", "EROFS"].includes((error as NodeJS.ErrnoException).code ?? "");
  }
}

function obstacleToWriting(store: string): string | undefined {
  if (isWriteDenied(store)) return "the file is read-only. Check its permissions";
  const logFiles = logFilesOf(store);
  // SQLite needs the folder only to make its log there.
  if (isWriteDenied(dirname(store)) && !logFiles.every((file) => existsSync(file))) {
    return "its folder is read-only. Check the folder's permissions";
  }
  const denied = logFiles.find(isWriteDenied);
  return denied && `${displayPath(basename(denied))} beside it is read-only. Check that file's owner and permissions`;
}

/** Why this process cannot write a store. Undefined if it can, or if the store does not exist. */
export function unwritableError(path: string): EstuiError | undefined {
  const obstacle = existsSync(path) ? obstacleToWriting(realpathSync.native(path)) : undefined;
  if (obstacle === undefined) return undefined;
  return new EstuiError("unavailable", `${displayPath(path)} cannot be written, because ${obstacle}.`);
}

/**
 * SQLite gives its log the permissions that the store has at the time, and a reader of a read-only store cannot remove
 * the log afterwards. So a store that has been made writable again may have read-only files beside it.
 */
export function makeSideFilesWritable(path: string): void {
  const store = realpathSync.native(path);
  if (isWriteDenied(store)) return;
  for (const file of filesOfStore(store).filter(isWriteDenied)) {
    try {
      chmodSync(file, statSync(store).mode & 0o777);
    } catch {
      // Only the file's owner may change it. Reading still works, and a write names the file.
    }
  }
}
