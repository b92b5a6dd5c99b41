import { LIMITS } from "../../model/limits.ts";
import { type RealmFault, SOURCE_FILE } from "../protocol.ts";
import { functionText, isObject, NativeString, type UserFunction } from "./builtins.ts";
import { causeOf } from "./error-causes.ts";
import { StateSnapshot } from "./state-snapshot.ts";

const OWN_FRAME = new RegExp(`^\\s+at (?:.*\\()?${SOURCE_FILE}:(\\d+):(\\d+)`, "m");

/** V8 makes a stack when it is first read, and turns the error's name and message into text whatever their size. */
function stackOf(value: Record<string, unknown>): unknown {
  return isObject(value.name) || isObject(value.message) ? undefined : value.stack;
}

/** Any value as a line of bounded length. */
export function describe(value: unknown): string {
  let text: string;
  try {
    const shown = isObject(value) && typeof stackOf(value) === "string" ? value.message : value;
    text = isObject(shown) ? new StateSnapshot("It", LIMITS.logLineLength).take(shown).text() : NativeString(shown);
  } catch {
    text = "(a value that cannot be shown)";
  }
  return text.length > LIMITS.logLineLength ? `${text.slice(0, LIMITS.logLineLength)}…` : text;
}

function detailsOf(thrown: unknown): Omit<RealmFault, "message"> {
  if (!isObject(thrown)) return {};
  try {
    const [, line, column] = OWN_FRAME.exec(stackOf(thrown) as string) ?? [];
    return { ...causeOf(thrown), ...(line && column && { line: +line, column: +column }) };
  } catch {
    return {};
  }
}

export function faultOf(thrown: unknown, within?: UserFunction): RealmFault {
  return {
    message: describe(thrown) || "An error with no message was thrown",
    ...detailsOf(thrown),
    within: within && functionText(within),
  };
}
