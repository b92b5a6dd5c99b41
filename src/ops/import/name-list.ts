import { formatCount } from "../../model/text/quantities.ts";

const MAX_NAMED = 10;

/** Such as `"a", "b" and "c"`, for a message. A long list ends with a count. */
export function nameList(names: Iterable<string>): string {
  const all = [...names];
  const items = all.slice(0, MAX_NAMED).map((name) => `"${name}"`);
  if (all.length > MAX_NAMED) items.push(`${formatCount(all.length - MAX_NAMED)} more`);
  const last = items.pop() ?? "";
  return items.length === 0 ? last : `${items.join(", ")} and ${last}`;
}

export function leftOutWarnings(names: string[]): string[] {
  if (names.length === 0) return [];
  const verb = names.length === 1 ? "is" : "are";
  return [`${nameList(names)} ${verb} no part of an event, and ${verb} left out.`];
}
