import { LIMITS } from "../../model/limits.ts";
import { type RealmFault, SOURCE_FILE } from "../protocol.ts";
import { functionText, isObject, NativeString, type UserFunction } from "./builtins.ts";
import { classifyError } from "./error-causes.ts";
import { StateSnapshot } from "./state-snapshot.ts";

const SOURCE_FRAME = new RegExp(`^\\s+at (?:.*\\()?${SOURCE_FILE}:(\\d+):(\\d+)`, "m");

/**
 * V8 formats a stack when it is first read, and converts the error's name and message to text however large they are.
 * The stack is therefore not read if either is an object.
 */
function readStack(value: Record<string, unknown>): unknown {
  return isObject(value.name) || isObject(value.message) ? undefined : value.stack;
}

/** Formats any value as text of bounded length, for a log line or a fault's message. */
export function formatValue(value: unknown): string {
  let text: string;
  try {
    const shown = isObject(value) && typeof readStack(value) === "string" ? value.message : value;
    text = isObject(shown) ? new StateSnapshot("It", LIMITS.logLineLength).capture(shown).text() : NativeString(shown);
  } catch {
    text = "(a value that cannot be shown)";
  }
  return text.length > LIMITS.logLineLength ? `${text.slice(0, LIMITS.logLineLength)}…` : text;
}

function detailsOf(thrown: unknown): Omit<RealmFault, "message"> {
  if (!isObject(thrown)) return {};
  try {
    const [, line, column] = SOURCE_FRAME.exec(readStack(thrown) as string) ?? [];
    return { ...classifyError(thrown), ...(line && column && { line: +line, column: +column }) };
  } catch {
    return {};
  }
}

export function toRealmFault(thrown: unknown, runningFunction?: UserFunction): RealmFault {
  return {
    message: formatValue(thrown) || "An error with no message was thrown",
    ...detailsOf(thrown),
    runningFunction: runningFunction && functionText(runningFunction),
  };
}
