import { setImmediate } from "node:timers/promises";

/** This many concurrent calls hide network latency without flooding a server. */
const DEFAULT_LIMIT = 32;

/** For long lists of small reads. A server takes 100 calls at once on one connection, and queues any more. */
export const MAX_CONCURRENT_READS = 96;

/**
 * Like `Promise.all(items.map(mapper))`, but with at most `limit` items in progress. No further call starts once one
 * has failed.
 */
export async function mapConcurrently<Item, Result>(
  items: readonly Item[],
  mapper: (item: Item) => Promise<Result>,
  limit: number = DEFAULT_LIMIT,
): Promise<Result[]> {
  const results: Result[] = new Array(items.length);
  let next = 0;
  async function work(): Promise<void> {
    try {
      while (next < items.length) {
        const index = next++;
        results[index] = await mapper(items[index] as Item);
        // Calls on the embedded backend resolve as microtasks, so yield to the event loop to let signal handlers run.
        if (next < items.length) await setImmediate();
      }
    } catch (error) {
      next = items.length;
      throw error;
    }
  }
  await Promise.all(Array.from({ length: Math.min(limit, items.length) }, work));
  return results;
}
