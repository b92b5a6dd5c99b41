import { EstuiError, messageOf } from "./errors.ts";

export type JsonObject = Record<string, unknown>;

export function isJsonObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** The parsed value, or undefined when the text is not JSON. Long numbers are rounded, so never show or store it. */
export function tryParseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** The members of a JSON object, and none for any other text. */
export function membersOf(text: string): JsonObject {
  const value = text === "" ? undefined : tryParseJson(text);
  return isJsonObject(value) ? value : {};
}

/** Valid JSON on one line. A line break in it is only ever spacing. */
export function withoutLineBreaks(json: string): string {
  return json.replace(/[\r\n]+/g, " ").trim();
}

/** Parses what a user typed; `what` names it in the refusal. */
export function requireJson(text: string, what: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new EstuiError("invalid", `${what} is not valid JSON: ${messageOf(error)}`);
  }
}
