const [QUOTE, BACKSLASH, COMMA, COLON, OPEN_OBJECT, CLOSE_OBJECT, OPEN_ARRAY, CLOSE_ARRAY] = Buffer.from('"\\,:{}[]');

/** The index of the quote that ends a string. */
function endOfString(json: string, start: number): number {
  for (let end = json.indexOf('"', start + 1); ; end = json.indexOf('"', end + 1)) {
    let before = end - 1;
    while (json.charCodeAt(before) === BACKSLASH) before--;
    if ((end - before) % 2 === 1) return end;
  }
}

/**
 * The text of each member's value in a valid JSON object, exactly as written. Parsing and writing it again would round
 * long numbers and reorder keys, and a scanner that makes every token takes longer than all else in an import.
 */
export function memberTexts(json: string): Map<string, string> {
  const members = new Map<string, string>();
  let depth = 0;
  let key: string | undefined;
  let start = 0;
  for (let at = 0; at < json.length; at++) {
    const code = json.charCodeAt(at);
    if (code === QUOTE) {
      const end = endOfString(json, at);
      if (key === undefined) key = json.slice(at + 1, end);
      at = end;
    } else if (code === OPEN_OBJECT || code === OPEN_ARRAY) depth++;
    else if (depth > 1 && (code === CLOSE_OBJECT || code === CLOSE_ARRAY)) depth--;
    else if (depth === 1 && code === COLON) start = at + 1;
    else if (depth === 1 && key !== undefined && (code === COMMA || code === CLOSE_OBJECT)) {
      members.set(key.includes("\\") ? JSON.parse(`"${key}"`) : key, json.slice(start, at).trim());
      key = undefined;
    }
  }
  return members;
}
