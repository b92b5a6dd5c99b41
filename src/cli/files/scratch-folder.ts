import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { EstuiError } from "../../model/errors.ts";
import { isOutOfSpace, systemReason } from "../../ops/file-errors.ts";
import { onExit } from "../lifetime.ts";

/** A failure to write in a scratch folder, in the user's terms. */
export function temporaryFolderError(error: unknown): EstuiError {
  if (error instanceof EstuiError) return error;
  const wayOut = isOutOfSpace(error) ? "Free some space, or set TMPDIR" : "Set TMPDIR";
  const cause = `Cannot write in the temporary folder ${tmpdir()}: ${systemReason(error)}`;
  return new EstuiError("failed", `${cause}. ${wayOut} to another folder.`);
}

/** A new folder that only this user can read, removed when the command ends. */
export function scratchFolder(): string {
  try {
    const folder = mkdtempSync(join(tmpdir(), "estui-"));
    onExit(() => rmSync(folder, { recursive: true, force: true }));
    return folder;
  } catch (error) {
    throw temporaryFolderError(error);
  }
}
