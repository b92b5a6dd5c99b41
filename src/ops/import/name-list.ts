import { formatCount } from "../../model/text/quantities.ts";

const MAX_NAMES_SHOWN = 10;

/** Formats names for a message, as in `"a", "b" and "c"`. A long list is cut short and ends with a count. */
export function formatNameList(names: Iterable<string>): string {
  const all = [...names];
  const items = all.slice(0, MAX_NAMES_SHOWN).map((name) => `"${name}"`);
  if (all.length > MAX_NAMES_SHOWN) items.push(`${formatCount(all.length - MAX_NAMES_SHOWN)} more`);
  const last = items.pop() ?? "";
  return items.length === 0 ? last : `${items.join(", ")} and ${last}`;
}

/** Returns one warning that these keys or columns are not imported, or none if there are no names. */
export function leftOutWarnings(names: string[]): string[] {
  if (names.length === 0) return [];
  const verb = names.length === 1 ? "is" : "are";
  return [`${formatNameList(names)} ${verb} no part of an event, and ${verb} left out.`];
}
