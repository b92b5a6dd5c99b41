import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onExit } from "./lifetime.ts";

/** A new folder that only this user can read, removed when the command ends. */
export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), "estui-"));
  onExit(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
