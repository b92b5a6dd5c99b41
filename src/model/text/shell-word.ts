const NEEDS_ESCAPE = /[\p{Cc}\p{Cf}\u2028\u2029]/u;

function escapeCharacter(character: string): string {
  if (character === "'" || character === "\\") return `\\${character}`;
  if (!NEEDS_ESCAPE.test(character)) return character;
  return [...new TextEncoder().encode(character)].map((byte) => `\\x${byte.toString(16).padStart(2, "0")}`).join("");
}

/** Quotes text as one word of a shell command. Unprintable characters are written as escapes within `$'…'`. */
export function shellWord(text: string): string {
  if (/^[\w-][\w.-]*$/.test(text)) return text;
  return NEEDS_ESCAPE.test(text)
    ? `$'${[...text].map(escapeCharacter).join("")}'`
    : `'${text.replaceAll("'", "'\\''")}'`;
}
