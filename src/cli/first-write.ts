import type { Backend } from "../model/backend.ts";
import { hasCode } from "../model/errors.ts";
import type { Flags } from "./flags/flags.ts";
import { openBackend, openScratchBackend } from "./open-backend.ts";

/** Opens the target for writing. Returns undefined if the target is a store file that does not exist yet. */
export async function openExistingForWrite(flags: Flags): Promise<Backend | undefined> {
  try {
    return await openBackend(flags, "write");
  } catch (error) {
    if (hasCode(error, "not-found")) return undefined;
    throw error;
  }
}

/**
 * Opens the target and calls `write` with it. If the store does not exist, `write` is first tried on an empty in-memory
 * store, so that a rejected write creates no file. Deleting the new file after a rejection would be unsafe, because
 * another process may have appended to it.
 */
export async function writeToTarget<Result>(
  flags: Flags,
  write: (backend: Backend) => Promise<Result>,
): Promise<Result> {
  const existing = await openExistingForWrite(flags);
  if (existing) return write(existing);
  await write(await openScratchBackend(flags));
  return write(await openBackend(flags, "write-or-create"));
}
