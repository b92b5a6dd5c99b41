import { setImmediate } from "node:timers/promises";

/** This many concurrent calls hide network latency without flooding a server. */
const BATCH_SIZE = 32;

/**
 * Like `Promise.all(items.map(mapper))`, but runs one batch of items at a time. No further call starts once one has
 * failed.
 */
export async function mapConcurrently<Item, Result>(
  items: Item[],
  mapper: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  for (let start = 0; start < items.length; start += BATCH_SIZE) {
    // Calls on the embedded backend resolve as microtasks, so yield to the event loop to let signal handlers run.
    if (start > 0) await setImmediate();
    results.push(...(await Promise.all(items.slice(start, start + BATCH_SIZE).map(mapper))));
  }
  return results;
}
