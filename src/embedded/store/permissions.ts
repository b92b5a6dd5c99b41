import { accessSync, chmodSync, constants, existsSync, realpathSync, statSync } from "node:fs";
import { basename, dirname } from "node:path";
import { EstuiError } from "../../model/errors.ts";
import { displayPath } from "../../model/store-path.ts";
import { filesOfStore, logFilesOf } from "../files.ts";

/** Returns false for a file that does not exist. */
export function isWriteDenied(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    return false;
  } catch (error) {
    return ["EACCES", "EPERM", "EROFS"].includes((error as NodeJS.ErrnoException).code ?? "");
  }
}

function findWriteObstacle(store: string): string | undefined {
  if (isWriteDenied(store)) return "the file is read-only. Check its permissions";
  const logFiles = logFilesOf(store);
  // SQLite needs a writable folder only to create its write-ahead log files there.
  if (isWriteDenied(dirname(store)) && !logFiles.every((file) => existsSync(file))) {
    return "its folder is read-only. Check the folder's permissions";
  }
  const denied = logFiles.find(isWriteDenied);
  return denied && `${displayPath(basename(denied))} beside it is read-only. Check that file's owner and permissions`;
}

/** Returns an error that says why this process cannot write a store. Undefined if it can, or if there is no store. */
export function unwritableError(path: string): EstuiError | undefined {
  const obstacle = existsSync(path) ? findWriteObstacle(realpathSync.native(path)) : undefined;
  if (obstacle === undefined) return undefined;
  return new EstuiError("unavailable", `${displayPath(path)} cannot be written, because ${obstacle}.`);
}

/**
 * Restores write access to the files beside a writable store. SQLite creates its write-ahead log with the store's
 * current permissions, and a reader of a read-only store cannot remove the log afterwards. So a store that has been
 * made writable again may have read-only files beside it.
 */
export function makeSideFilesWritable(path: string): void {
  const store = realpathSync.native(path);
  if (isWriteDenied(store)) return;
  for (const file of filesOfStore(store).filter(isWriteDenied)) {
    try {
      chmodSync(file, statSync(store).mode & 0o777);
    } catch {
      // Only the file's owner may change its mode. Reading still works, and the error of a write names the file.
    }
  }
}
