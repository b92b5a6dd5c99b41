import { EstuiError } from "./errors.ts";
import { formatBytes } from "./text/quantities.ts";

const MIB = 1024 * 1024;

/** Each limit is well above what real projections need, and exists so that a mistake fails quickly. */
export const LIMITS = {
  eventBytes: 16 * MIB,
  /** The size of one append received over the network, which is held in memory as a whole. */
  appendBytes: 32 * MIB,
  stateBytes: 16 * MIB,
  sourceBytes: 16 * MIB,
  /** The maximum depth of a state. It equals the server's limit, so state saved here can also be saved there. */
  nesting: 64,
  emitsPerEvent: 100_000,
  logLines: 1_000,
  logLineLength: 4_096,
  sandboxHeapBytes: 512 * MIB,
  loadMs: 5_000,
} as const;

/** Throws `too-large` if `bytes` exceeds `limit`. `subject` names the oversized thing in the message. */
export function checkSize(bytes: number, limit: number, subject: string): void {
  if (bytes > limit)
    throw new EstuiError("too-large", `${subject} is over the limit of ${formatBytes(limit)}.`, { limit });
}
