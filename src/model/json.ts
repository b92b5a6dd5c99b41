import { EstuiError, messageOf } from "./errors.ts";

export type JsonObject = Record<string, unknown>;

export function isJsonObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Returns undefined if the text is not JSON. Parsing rounds long numbers, so never display or store the result. */
export function tryParseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Parses a JSON object. Returns an empty object for any other text. */
export function membersOf(text: string): JsonObject {
  const value = text === "" ? undefined : tryParseJson(text);
  return isJsonObject(value) ? value : {};
}

/** Puts valid JSON on one line. This is safe because a line break in valid JSON is always whitespace. */
export function withoutLineBreaks(json: string): string {
  return json.replace(/[\r\n]+/g, " ").trim();
}

/** Parses JSON that a user supplied. `subject` names the input in the error message. */
export function requireJson(text: string, subject: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new EstuiError("invalid", `${subject} is not valid JSON: ${messageOf(error)}`);
  }
}
