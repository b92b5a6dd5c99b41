import { setImmediate } from "node:timers/promises";

/** Enough to hide a network's latency, and too few to flood a server. */
const AT_ONCE = 32;

/** Like `Promise.all` over a map, a few at a time. */
export async function mapFewAtOnce<Item, Result>(
  items: Item[],
  work: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  for (let start = 0; start < items.length; start += AT_ONCE) {
    // An embedded call never leaves the microtask queue, which would starve signals.
    if (start > 0) await setImmediate();
    results.push(...(await Promise.all(items.slice(start, start + AT_ONCE).map(work))));
  }
  return results;
}
