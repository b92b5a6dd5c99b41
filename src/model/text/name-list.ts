import { formatCount } from "./quantities.ts";

/** Joins names as in "a, b and c". Beyond `max` names it ends with a count, as in "a, b and 3 more". */
export function joinNames(names: readonly string[], max: number): string {
  const more = names.length - max;
  const items = more > 0 ? [...names.slice(0, max), `${formatCount(more)} more`] : names;
  return [items.slice(0, -1).join(", "), items.at(-1)].filter(Boolean).join(" and ");
}
