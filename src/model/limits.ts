import { EstuiError } from "./errors.ts";
import { formatBytes } from "./text/quantities.ts";

const MIB = 1024 * 1024;

/** Each is well above what real projections need, and is there so that a mistake fails quickly. */
export const LIMITS = {
  eventBytes: 16 * MIB,
  /** Of one append over the wire, which is held whole in memory. */
  appendBytes: 32 * MIB,
  stateBytes: 16 * MIB,
  sourceBytes: 16 * MIB,
  /** The server's own limit, so state that is saved here can be saved there. */
  nesting: 64,
  emitsPerEvent: 100_000,
  logLines: 1_000,
  logLineLength: 4_096,
  sandboxHeapBytes: 512 * MIB,
  loadMs: 5_000,
} as const;

export function checkSize(bytes: number, limit: number, what: string): void {
  if (bytes > limit)
    throw new EstuiError("too-large", `${what} is over the limit of ${formatBytes(limit)}.`, { limit });
}
