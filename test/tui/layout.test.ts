import fc from "fast-check";
import { expect, test } from "vitest";
import { bodySize, type ListDemand, listHeights, MIN_SIZE } from "../../src/tui/layout.ts";

const heights = fc.integer({ min: MIN_SIZE.height, max: 200 }).map((height) => bodySize({ width: 80, height }).height);
const lists = fc.array(fc.record({ wantedHeight: fc.integer({ min: 2, max: 60 }), isCompact: fc.boolean() }), {
  minLength: 1,
  maxLength: 9,
});

function withActive(all: Omit<ListDemand, "isActive">[], active: number): ListDemand[] {
  return all.map((list, index) => ({ ...list, isActive: index === active % all.length }));
}

test("the lists fill the left column exactly, and each is either collapsed or has room for rows", () => {
  fc.assert(
    fc.property(heights, lists, fc.nat(), (height, all, active) => {
      const result = listHeights(height, withActive(all, active));
      expect(result.reduce((sum, rows) => sum + rows)).toBe(height);
      expect(result[active % all.length]).toBeGreaterThanOrEqual(5);
      expect(result.filter((rows) => rows > 1 && rows < 5)).toEqual([]);
    }),
    { seed: 1 },
  );
});

test("no list has spare rows while another scrolls", () => {
  fc.assert(
    fc.property(heights, lists, fc.nat(), (height, all, active) => {
      const result = listHeights(height, withActive(all, active));
      const scrolls = result.some((rows, index) => rows > 1 && rows < all[index].wantedHeight);
      const hasSpareRows = result.some((rows, index) => rows > Math.max(5, all[index].wantedHeight));
      expect(scrolls && hasSpareRows).toBe(false);
    }),
    { seed: 1 },
  );
});

test("moving the focus moves no border while all rows fit", () => {
  const all = [{ wantedHeight: 6 }, { wantedHeight: 12 }, { wantedHeight: 4 }, { wantedHeight: 5, isCompact: true }];
  for (const active of [0, 1, 2, 3]) expect(listHeights(33, withActive(all, active))).toEqual([8, 12, 8, 5]);
});

test("in a low window the compact list collapses first, and the active list gets two shares", () => {
  const long = { wantedHeight: 99 };
  const all = [long, long, long, { wantedHeight: 5, isCompact: true }];
  expect(listHeights(21, withActive(all, 1))).toEqual([5, 10, 5, 1]);
  expect(listHeights(21, withActive(all, 3))).toEqual([6, 5, 5, 5]);
  expect(listHeights(15, withActive(all, 1))).toEqual([1, 12, 1, 1]);
});
