import { expect, test } from "vitest";
import { ReadAhead } from "../../../src/model/async/read-ahead.ts";
import { FEED_PAGE_SIZE, Feed } from "../../../src/model/projections/feed.ts";
import { numbered, openStore } from "../../support/store.ts";

const READERS = 5;
const PAGES = 4;

test("readers that are behind take turns, and yield to the event loop after each page", async () => {
  const store = await openStore({ path: ":memory:", runEngine: false });
  await store.streams.append("in", numbered("A", PAGES * FEED_PAGE_SIZE - 1));
  const definition = { streams: ["in"], categories: [], categoryLists: [], eventTypes: null };
  let turn = 0;
  let turnCounter = setImmediate(function count() {
    turn += 1;
    turnCounter = setImmediate(count);
  });
  const reads = [];
  const readers = Array.from({ length: READERS }, (_, reader) => {
    const scan = (stream, options) => {
      reads.push({ reader, turn });
      return store.streams.scan(stream, options);
    };
    return new ReadAhead(new Feed(definition, new Map(), { scan }), 10_000, () => {});
  });
  await Promise.all(readers.map((reader) => reader.fill(new AbortController().signal)));
  clearImmediate(turnCounter);

  expect(reads.map(({ reader }) => reader)).toEqual(
    Array.from({ length: READERS * PAGES }, (_, index) => index % READERS),
  );
  const laterTurns = reads.slice(READERS).map((read) => read.turn);
  expect(new Set(laterTurns).size).toBe(laterTurns.length);
});
