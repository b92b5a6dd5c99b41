const MIB = 1024 * 1024;

/** Each is well above what real projections need, and is there so that a mistake fails quickly. */
export const LIMITS = {
  eventBytes: 16 * MIB,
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
