import fc from "fast-check";
import { expect, test } from "vitest";
import { bodySize, listHeights, MIN_SIZE } from "../../src/tui/layout.ts";

test("the lists fill the left column exactly, and each is either collapsed or has room for rows", () => {
  fc.assert(
    fc.property(fc.integer({ min: MIN_SIZE.height, max: 200 }), fc.integer({ min: 1, max: 9 }), (rows, count) => {
      const { height } = bodySize({ width: 80, height: rows });
      const { active, other } = listHeights(height, count);
      expect(active + other * (count - 1)).toBe(height);
      expect(active).toBeGreaterThan(Math.max(5, other));
      expect(other === 1 || other >= 5).toBe(true);
    }),
  );
});
