const [QUOTE, BACKSLASH, COMMA, COLON, OPEN_OBJECT, CLOSE_OBJECT, OPEN_ARRAY, CLOSE_ARRAY] = Buffer.from('"\\,:{}[]');

/** Returns the index of the quote that closes the string which opens at `start`. */
function findEndOfString(json: string, start: number): number {
  for (let end = json.indexOf('"', start + 1); ; end = json.indexOf('"', end + 1)) {
    let before = end - 1;
    while (json.charCodeAt(before) === BACKSLASH) before--;
    if ((end - before) % 2 === 1) return end;
  }
}

/**
 * Returns the exact text of each member's value in a valid JSON object. Parsing and serialising would round long
 * numbers and reorder keys, and a full tokenizer would take longer than all the rest of an import.
 */
export function memberTexts(json: string): Map<string, string> {
  const members = new Map<string, string>();
  let depth = 0;
  let key: string | undefined;
  let start = 0;
  for (let index = 0; index < json.length; index++) {
    const code = json.charCodeAt(index);
    if (code === QUOTE) {
      const end = findEndOfString(json, index);
      if (key === undefined) key = json.slice(index + 1, end);
      index = end;
    } else if (code === OPEN_OBJECT || code === OPEN_ARRAY) depth++;
    else if (depth > 1 && (code === CLOSE_OBJECT || code === CLOSE_ARRAY)) depth--;
    else if (depth === 1 && code === COLON) start = index + 1;
    else if (depth === 1 && key !== undefined && (code === COMMA || code === CLOSE_OBJECT)) {
      members.set(key.includes("\\") ? JSON.parse(`"${key}"`) : key, json.slice(start, index).trim());
      key = undefined;
    }
  }
  return members;
}
