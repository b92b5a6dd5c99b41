import type { Backend } from "../model/backend.ts";
import { hasCode } from "../model/errors.ts";
import type { Flags } from "./flags/flags.ts";
import { openBackend, openScratchBackend } from "./open-backend.ts";

/** For writing. Undefined when the target is a file that is yet to be made. */
export async function existingStore(flags: Flags): Promise<Backend | undefined> {
  try {
    return await openBackend(flags, "change");
  } catch (error) {
    if (hasCode(error, "not-found")) return undefined;
    throw error;
  }
}

/**
 * Opens the target for `write`, and runs that. A missing store is made only once `write` has worked on an empty one in
 * memory. Removing the file after a refusal instead could take another process's events with it.
 */
export async function writeTo<Result>(flags: Flags, write: (backend: Backend) => Promise<Result>): Promise<Result> {
  const existing = await existingStore(flags);
  if (existing) return write(existing);
  await write(await openScratchBackend(flags));
  return write(await openBackend(flags, "add"));
}
