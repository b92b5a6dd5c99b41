// Generators and assertions for testing the order of stream lists, shared by the embedded and remote backends.

import fc from "fast-check";
import { expect } from "vitest";
import { compareNatural } from "../../src/model/streams/natural-order.ts";
import { event } from "./store.ts";

export const namesOf = (rows) => rows.map((row) => row.stream ?? row.category);

export function importStreams(streams, names) {
  return streams.import(names.map((stream) => ({ ...event("A"), stream })));
}

/** Pages through a list to its end, and returns all rows except those that mark a pause in a search. */
export async function allRows(list, options) {
  const rows = [];
  for (let after: string | undefined; ; ) {
    const page = await list({ ...options, after });
    if (page.length === 0) return rows;
    rows.push(...page.filter((row) => row.searched === undefined));
    after = page.at(-1).cursor;
  }
}

const CATEGORIES = ["a", "A", "a2", "a10", "a02", "#", "é", "😀", "\uffee"];
const streamName = fc.oneof(
  {
    weight: 3,
    arbitrary: fc
      .tuple(fc.constantFrom(...CATEGORIES), fc.constantFrom("", "1", "01", "9", "10", "b", "2-b"))
      .map((parts) => parts.join("-")),
  },
  { weight: 1, arbitrary: fc.constantFrom(...CATEGORIES, "-1", "a.", "a,") },
);

export const writeSteps = fc.array(
  fc.record({ stream: streamName, action: fc.constantFrom("append", "append", "append", "delete", "tombstone") }),
  { minLength: 1, maxLength: 40, size: "max" },
);

export const listQueries = fc.array(
  fc.record({
    order: fc.constantFrom("natural", "recent"),
    count: fc.integer({ min: 1, max: 7 }),
    backwards: fc.boolean(),
    mayPause: fc.boolean(),
    filter: fc.constantFrom(undefined, undefined, "A", "1", "É", "."),
    only: fc.oneof(
      fc.constant({}),
      fc.constant({ withoutCategory: true }),
      fc.record({ category: fc.constantFrom(...CATEGORIES) }),
    ),
  }),
  { minLength: 4, maxLength: 8 },
);

const categoryOf = (stream) => /^([^-]+)-/.exec(stream)?.[1] ?? "";

/**
 * Asserts that each query lists the streams and categories that a simple model predicts. `written` holds the streams
 * that exist, with the most recently written last.
 */
export async function expectListsToFollow(streams, written, queries) {
  for (const { only, ...options } of queries) {
    const filterAndSort = (names) => {
      const matching = names.filter((name) => name.toLowerCase().includes(options.filter?.toLowerCase() ?? ""));
      const sorted = options.order === "natural" ? matching.toSorted(compareNatural) : matching;
      return options.backwards ? sorted.toReversed() : sorted;
    };
    const inCategory = (category) =>
      written.filter((stream) => category === undefined || categoryOf(stream) === category);
    const listed = await allRows((page) => streams.list({ ...page, ...only }), options);
    expect(namesOf(listed)).toEqual(filterAndSort(inCategory(only.withoutCategory ? "" : only.category).toReversed()));
    const categories = await allRows((page) => streams.categories(page), options);
    expect(categories.map(({ category, streams: count }) => [category, count])).toEqual(
      filterAndSort([...new Set(written.toReversed().map(categoryOf))]).map((name) => [name, inCategory(name).length]),
    );
  }
}
