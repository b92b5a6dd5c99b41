import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { EstuiError } from "../../model/errors.ts";
import { isOutOfSpace, systemReason } from "../../ops/file-errors.ts";
import { onExit } from "../lifetime.ts";

/** Converts a failure to write in a scratch folder into an error that says what the user can do. */
export function toTemporaryFolderError(error: unknown): EstuiError {
  if (error instanceof EstuiError) return error;
  const remedy = isOutOfSpace(error) ? "Free some space, or set TMPDIR" : "Set TMPDIR";
  const cause = `Cannot write in the temporary folder ${tmpdir()}: ${systemReason(error)}`;
  return new EstuiError("failed", `${cause}. ${remedy} to another folder.`);
}

/** Creates a temporary folder that only this user can read. It is removed when the command ends. */
export function createScratchFolder(): string {
  try {
    const folder = mkdtempSync(join(tmpdir(), "estui-"));
    onExit(() => rmSync(folder, { recursive: true, force: true }));
    return folder;
  } catch (error) {
    throw toTemporaryFolderError(error);
  }
}
