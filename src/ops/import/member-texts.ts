import { createScanner } from "jsonc-parser";

/**
 * The text of each member's value in a valid JSON object, exactly as written. Parsing and writing it again would round
 * long numbers and reorder keys.
 */
export function memberTexts(json: string): Map<string, string> {
  const members = new Map<string, string>();
  const scanner = createScanner(json, true);
  let depth = 0;
  let key: string | undefined;
  let start = 0;
  do {
    scanner.scan();
    const offset = scanner.getTokenOffset();
    const first = json[offset];
    if (depth === 1) {
      if (key === undefined) key = scanner.getTokenValue();
      else if (first === ":") start = offset + 1;
      else if (first === "," || first === "}") {
        members.set(key, json.slice(start, offset).trim());
        key = undefined;
      }
    }
    if (first === "{" || first === "[") depth++;
    else if (first === "}" || first === "]") depth--;
  } while (depth > 0);
  return members;
}
