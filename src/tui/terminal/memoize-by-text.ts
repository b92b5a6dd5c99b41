/** What an entry counts for besides its text, so that short texts cannot fill a cache without limit. */
const ENTRY_SIZE = 32;

/**
 * Caches the results for recently used texts. When the texts add up to `maxCharacters` they become the older generation,
 * and the generation before that is dropped.
 */
export function memoizeByText<Result>(
  maxCharacters: number,
  compute: (text: string) => Result,
): (text: string) => Result {
  let newer = new Map<string, Result>();
  let older = new Map<string, Result>();
  let characters = 0;
  return (text) => {
    const cached = newer.get(text);
    if (cached !== undefined) return cached;
    const result = older.get(text) ?? compute(text);
    if (text.length > maxCharacters) return result;
    if (characters > maxCharacters) [older, newer, characters] = [newer, new Map(), 0];
    newer.set(text, result);
    characters += text.length + ENTRY_SIZE;
    return result;
  };
}
