import type { SearchOptions } from "../stores/name-search.ts";

/** A row of a `Picker`. */
export interface Choice {
  text: string;
  /** Text at the right of the row, such as a command's key or the kind of item. */
  remark: string;
  /** A short name that the query is also matched against. */
  alias?: string;
  isDisabled?: boolean;
  /** Whether choosing it changes the backend. */
  writes?: boolean;
  choose(): void;
}

/** Searches for choices that are too many to list in advance, such as streams. */
export type ChoiceSearch = (text: string, options: SearchOptions<unknown>) => Promise<Choice[]>;

/** Ranks how well a choice matches the query. Lower is better, and undefined means that it does not match. */
function rankOf({ text, alias = "", writes }: Choice, query: string): number | undefined {
  const names = [text.toLowerCase(), alias];
  if (query !== "" && names.includes(query)) return 0;
  if (names.some((name) => name.startsWith(query))) return 1;
  const words = query.split(/\s+/);
  // A command that writes matches only by its first word. Otherwise "check", typed to find a stream, would offer "Stop
  // the projection, with a checkpoint".
  if (writes && !names.some((name) => name.startsWith(words[0] ?? ""))) return undefined;
  // In a query of several words, each must match the start of a word. Otherwise "context other" would match the command
  // "Switch to another context".
  const has = (name: string, word: string): boolean =>
    words.length > 1 ? ` ${name}`.includes(` ${word}`) : name.includes(word);
  return words.every((word) => names.some((name) => has(name, word))) ? 2 : undefined;
}

/** Returns the choices that match the text, with the best match first. */
export function matchingChoices(choices: readonly Choice[], text: string): Choice[] {
  const query = text.toLowerCase();
  return [0, 1, 2].flatMap((rank) => choices.filter((choice) => rankOf(choice, query) === rank));
}
