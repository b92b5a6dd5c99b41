/** Yielded for each row that is read, so that a long check can report its progress and be interrupted. */
export const ROW_READ = Symbol("row");

/** A running check for corruption. Each string that it yields describes one problem. */
export type CorruptionScan = Generator<string | typeof ROW_READ>;
