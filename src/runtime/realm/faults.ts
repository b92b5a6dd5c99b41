import { LIMITS } from "../../model/limits.ts";
import { type RealmFault, SOURCE_FILE } from "../protocol.ts";
import { functionText, isObject, NativeString, type UserFunction } from "./builtins.ts";
import { causeOf } from "./error-causes.ts";
import { serialise } from "./serialise.ts";

const OWN_FRAME = new RegExp(`^\\s+at (?:.*\\()?${SOURCE_FILE}:(\\d+):(\\d+)`, "m");

/** Any value as a line of bounded length. */
export function describe(value: unknown): string {
  let text: string;
  try {
    if (!isObject(value)) text = NativeString(value);
    else text = typeof value.stack === "string" ? NativeString(value.message) : serialise(value, "It");
  } catch {
    text = "(a value that cannot be shown)";
  }
  return text.length > LIMITS.logLineLength ? `${text.slice(0, LIMITS.logLineLength)}…` : text;
}

function detailsOf(thrown: unknown): Omit<RealmFault, "message"> {
  if (!isObject(thrown)) return {};
  try {
    const [, line, column] = OWN_FRAME.exec(thrown.stack as string) ?? [];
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
