/** Matches a run of digits, or a code unit that JavaScript and SQLite would sort differently. */
const PARTS_TO_ENCODE = /(0*)([1-9]\d*|0)|[\ud7ff-\uffff]/g;
const ESCAPE = "\ud7ff";

/** Encodes a count of digits as text that sorts in numeric order. */
function encodeCount(count: number): string {
  return count < 9 ? String(count) : `9${String(count).padStart(9, "0")}`;
}

/**
 * Returns a key whose byte order is the natural order of the names. Runs of the digits 0 to 9 compare as integers of
 * any length, and of two equal integers the one with fewer leading zeros comes first. Everything else compares by
 * UTF-16 code unit.
 *
 * No two names have the same key, and names with a common prefix that does not end in a digit stay together. Store
 * files hold these keys, so changing the rule requires new names for the tables in `embedded/store/order-schema.ts`.
 */
export function naturalKey(name: string): string {
  return name.replace(PARTS_TO_ENCODE, (match, zeros?: string, digits?: string) =>
    digits === undefined
      ? ESCAPE + match.charCodeAt(0).toString(16)
      : encodeCount(digits.length) + digits + encodeCount(zeros?.length ?? 0),
  );
}

export function compareKeys<Key extends string | number>(a: Key, b: Key): number {
  return a < b ? -1 : Number(a > b);
}

/** Compares names in natural order, with `order-2` before `order-10`. Returns 0 only for equal names. */
export function compareNatural(a: string, b: string): number {
  return compareKeys(naturalKey(a), naturalKey(b));
}
