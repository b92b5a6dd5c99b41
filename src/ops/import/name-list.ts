import { joinNames } from "../../model/text/name-list.ts";

const MAX_NAMES_SHOWN = 10;

/** Formats names for a message, as in `"a", "b" and "c"`. A long list is cut short and ends with a count. */
export function formatNameList(names: Iterable<string>): string {
  return joinNames(
    Array.from(names, (name) => `"${name}"`),
    MAX_NAMES_SHOWN,
  );
}

/** Returns one warning that these keys or columns are not imported, or none if there are no names. */
export function leftOutWarnings(names: string[]): string[] {
  if (names.length === 0) return [];
  const verb = names.length === 1 ? "is" : "are";
  return [`${formatNameList(names)} ${verb} no part of an event, and ${verb} left out.`];
}
