import { isArray, isObject, isView, stringify } from "./builtins.ts";
import { copyOfEvent } from "./event.ts";

/**
 * A value as JSON, for the debugger to show. Only the first `maxLength` characters are right: the rest of a large value
 * is left out, so that a pause is quick however large a variable is. Undefined when the value has no JSON.
 */
export function previewOf(value: unknown, maxLength: number): string | undefined {
  // Each value takes a character at least, so this many are enough.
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
