/** Unlike zsh and fish, bash neither takes the quotes off the words nor puts them on a candidate. */
export interface BashLine {
  /** Without their quotes. The last is the one at the cursor, and may be empty. */
  words: string[];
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

function quoted(text: string, openQuote: BashLine["openQuote"]): string {
  if (openQuote === "'") return `${text.replaceAll("'", "'\\''")}'`;
  // History expansion can be escaped only outside double quotes.
  if (openQuote === '"') return `${text.replace(/["$`\\]/g, "\\$&").replaceAll("!", '"\\!"')}"`;
  return text.replace(/[^\w./\-\P{ASCII}]/gu, "\\$&");
}

/** What to put in place of `replaced`: the end of the line as typed, from the last quote, colon or other break. */
export function bashReply(line: BashLine, replaced: string, candidate: string): string[] {
  const rest = quoted(candidate.slice(line.words.at(-1)?.length), line.openQuote);
  if (line.endsInBackslash && !rest.startsWith("\\")) return [];
  const reply = replaced + rest.slice(line.endsInBackslash ? 1 : 0);
  // Readline drops a first character that repeats the opening quote.
  return [reply.startsWith(line.openQuote) ? line.openQuote + reply : reply];
}
