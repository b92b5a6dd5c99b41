/** The size that each entry is charged in addition to its text, so that the number of short entries is bounded too. */
const ENTRY_SIZE = 32;

/**
 * Caches the results for recently used texts in two generations. When the newer generation's texts add up to
 * `maxCharacters`, it becomes the older one, and the previous older one is dropped.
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
