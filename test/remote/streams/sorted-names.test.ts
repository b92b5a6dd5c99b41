import fc from "fast-check";
import { expect, test } from "vitest";
import { SortedNames } from "../../../src/remote/streams/sorted-names.ts";

test("returns the same pages as a sorted array after any additions and removals", () => {
  const cursor = fc.nat(3_000).map(String);
  const page = fc.record({ after: fc.option(cursor, { nil: undefined }), backwards: fc.boolean(), count: fc.nat(900) });
  const cursors = fc.array(cursor, { maxLength: 3_000, size: "max" });
  const span = fc.option(fc.tuple(cursor, cursor), { nil: undefined });
  const property = fc.property(
    cursors,
    cursor,
    page,
    span,
    (added, removedBelow, { after, backwards, count }, within) => {
      const names = new SortedNames();
      for (const name of added) names.add({ name, cursor: name });
      for (const name of added) if (name < removedBelow) names.remove({ name, cursor: name });
      const kept = [...new Set(added)]
        .sort()
        .filter((name) => name >= removedBelow && (!within || (name >= within[0] && name < within[1])));
      const expected = (backwards ? kept.toReversed() : kept).filter(
        (name) => after === undefined || (backwards ? name < after : name > after),
      );
      expect(names.page({ after, backwards, count }, within).map(({ name }) => name)).toEqual(expected.slice(0, count));
    },
  );
  fc.assert(property, { seed: 1, numRuns: 300 });
});
