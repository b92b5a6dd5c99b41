import fc from "fast-check";
import { expect, test } from "vitest";
import { Feed } from "../../../src/model/projections/feed.ts";
import { event, openStore } from "../../support/store.ts";

test("inputs are merged in the order of the log, whatever is appended between their reads", async () => {
  const streams = ["a", "b", "c"];
  const definition = { streams, categories: [], categoryLists: [], eventTypes: null };
  const burst = fc.array(fc.constantFrom(...streams), { maxLength: 4 });
  const property = fc.asyncProperty(
    fc.array(burst, { maxLength: 15 }),
    fc.integer({ min: 1, max: 7 }),
    async (bursts, count) => {
      const store = await openStore({ path: ":memory:", runEngine: false });
      for (const stream of streams) await store.streams.append(stream, [event("A")]);
      const pendingBursts = [...bursts];
      const feed = new Feed(definition, new Map(), {
        async scan(stream, options) {
          for (const name of pendingBursts.shift() ?? []) await store.streams.append(name, [event("A")]);
          return store.streams.scan(stream, options);
        },
      });
      const seen = [];
      for (let isDone = false; !isDone; ) {
        const hadNoPendingBursts = pendingBursts.length === 0;
        const { items, atEnd } = await feed.next(count);
        expect(items.length).toBeLessThanOrEqual(count);
        seen.push(...items.map((item) => item.input));
        isDone = hadNoPendingBursts && atEnd;
      }
      expect(seen).toEqual([...streams, ...bursts.flat()]);
      await store.close();
    },
  );
  await fc.assert(property, { seed: 2, numRuns: 100 });
});
