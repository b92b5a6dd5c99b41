/**
 * A command line as typed in bash. Unlike zsh and fish, bash neither unquotes the words that it passes to a completion
 * function nor quotes the candidate that it inserts, so estui does both.
 */
export interface BashLine {
  /** The unquoted words. The last is the word at the cursor, and may be empty. */
  words: string[];
  /** The quote that is still open at the cursor, if any. */
  openQuote: "" | "'" | '"';
  endsInBackslash: boolean;
}

export function parseBashLine(text: string): BashLine {
  const words: string[] = [];
  let word: string | undefined;
  let openQuote: BashLine["openQuote"] = "";
  let isEscaped = false;
  for (const character of text) {
    if (!isEscaped && !openQuote && /[ \t\n]/.test(character)) {
      if (word !== undefined) words.push(word);
      word = undefined;
      continue;
    }
    word ??= "";
    if (isEscaped) {
      word += openQuote && !/["$`\\]/.test(character) ? `\\${character}` : character;
      isEscaped = false;
    } else if (character === "\\" && openQuote !== "'") isEscaped = true;
    else if (character === openQuote) openQuote = "";
    else if (!openQuote && (character === "'" || character === '"')) openQuote = character;
    else word += character;
  }
  return { words: [...words, word ?? ""], openQuote, endsInBackslash: isEscaped };
}

/** Escapes `text` for the quoting that is in effect at the cursor, and closes the quote if one is open. */
function escapeForBash(text: string, openQuote: BashLine["openQuote"]): string {
  if (openQuote === "'") return `${text.replaceAll("'", "'\\''")}'`;
  // History expansion can be escaped only outside double quotes.
  if (openQuote === '"') return `${text.replace(/["$`\\]/g, "\\$&").replaceAll("!", '"\\!"')}"`;
  return text.replace(/[^\w./\-\P{ASCII}]/gu, "\\$&");
}

/**
 * Returns the COMPREPLY entry for a candidate, or no entry if it cannot be inserted. Bash puts the entry in place of
 * `replaced`, which is the end of the typed line from the last quote, colon or other word break.
 */
export function toBashReply(line: BashLine, replaced: string, candidate: string): string[] {
  const rest = escapeForBash(candidate.slice(line.words.at(-1)?.length), line.openQuote);
  if (line.endsInBackslash && !rest.startsWith("\\")) return [];
  const reply = replaced + rest.slice(line.endsInBackslash ? 1 : 0);
  // Readline drops a first character that repeats the opening quote.
  return [reply.startsWith(line.openQuote) ? line.openQuote + reply : reply];
}
