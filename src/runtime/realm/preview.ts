import { isArray, isObject, isView, stringify } from "./builtins.ts";
import { copyOfEvent } from "./event.ts";

/**
 * Returns a value's JSON for the debugger to show, or undefined if it has none. Only the first `maxLength` characters
 * are accurate: the rest of a large value is omitted, so that a pause is fast however large a variable is.
 */
export function previewValue(value: unknown, maxLength: number): string | undefined {
  // Each value takes at least one character, so no more than this many values are needed.
  let remaining = maxLength + 1;
  const shorten = (_key: string, member: unknown): unknown => {
    if (member === undefined || remaining <= 0) return undefined;
    const room = remaining;
    remaining -= typeof member === "string" ? member.length + 1 : 1;
    if (typeof member === "string" || isArray(member) || isView(member)) {
      const items = member as string | unknown[];
      return items.length > room ? items.slice(0, room) : items;
    }
    return (isObject(member) && copyOfEvent(member)) || member;
  };
  try {
    return stringify(value, shorten);
  } catch {
    return undefined;
  }
}
