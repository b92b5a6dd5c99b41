/** Yielded for each row that is read, so that a long search can report its progress and be interrupted. */
export const ROW = Symbol("row");

/** A search for damage. Each text is one problem. */
export type Damage = Generator<string | typeof ROW>;
