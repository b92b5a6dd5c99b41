import type { SearchOptions } from "../stores/name-search.ts";

/** A row of a `Picker`. */
export interface Choice {
  text: string;
  /** Its key, or what kind of thing it is. */
  remark: string;
  /** A short name that also finds it. */
  alias?: string;
  isOff?: boolean;
  writes?: boolean;
  choose(): void;
}

/** Finds choices that are too many to be listed beforehand. */
export type ChoiceSearch = (text: string, options: SearchOptions<unknown>) => Promise<Choice[]>;

/** Lower is better, and undefined is no match. */
function rankOf({ text, alias = "", writes }: Choice, query: string): number | undefined {
  const names = [text.toLowerCase(), alias];
  if (query !== "" && names.includes(query)) return 0;
  if (names.some((name) => name.startsWith(query))) return 1;
  const words = query.split(/\s+/);
  // Only its verb finds a write, or "check", typed for a stream, would offer to stop with a checkpoint.
  if (writes && !names.some((name) => name.startsWith(words[0] ?? ""))) return undefined;
  // Several words must each begin a word, or "context other" would find the command that switches to another context.
  const has = (name: string, word: string): boolean =>
    words.length > 1 ? ` ${name}`.includes(` ${word}`) : name.includes(word);
  return words.every((word) => names.some((name) => has(name, word))) ? 2 : undefined;
}

/** The choices that match, the best first. */
export function matchingChoices(choices: readonly Choice[], text: string): Choice[] {
  const query = text.toLowerCase();
  return [0, 1, 2].flatMap((rank) => choices.filter((choice) => rankOf(choice, query) === rank));
}
