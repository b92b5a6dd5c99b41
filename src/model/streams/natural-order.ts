/** A run of digits, or a code unit that JavaScript and SQLite would sort differently. */
const REWRITTEN = /(0*)([1-9]\d*|0)|[\ud7ff-\uffff]/g;
const ESCAPE = "\ud7ff";

/** Sorts as the number does: its count of digits comes first. */
function countKey(count: number): string {
  return count < 9 ? String(count) : `9${String(count).padStart(9, "0")}`;
}

/**
 * A text that sorts by its bytes as the name sorts in natural order. Runs of the digits 0 to 9 compare as whole numbers
 * of any length, and of two equal ones that with fewer leading zeros comes first. All else compares by UTF-16 code unit.
 *
 * No two names have the same key, and names with a common prefix that does not end in a digit stay together. Stores
 * keep these keys, so a change to the rule needs new names for the tables in `embedded/store/order-schema.ts`.
 */
export function naturalKey(name: string): string {
  return name.replace(REWRITTEN, (match, zeros?: string, digits?: string) =>
    digits === undefined
      ? ESCAPE + match.charCodeAt(0).toString(16)
      : countKey(digits.length) + digits + countKey(zeros?.length ?? 0),
  );
}

export function compareKeys<Key extends string | number>(a: Key, b: Key): number {
  return a < b ? -1 : Number(a > b);
}

/** Sorts as people count: `order-2` before `order-10`. It gives 0 only for equal names. */
export function compareNatural(a: string, b: string): number {
  return compareKeys(naturalKey(a), naturalKey(b));
}
