import fc from "fast-check";
import { expect, test } from "vitest";
import { bodyOf, layoutOf, SMALLEST } from "../../src/tui/layout.ts";

test("the panes tile the body exactly at every size", () => {
  const size = fc.record({
    width: fc.integer({ min: SMALLEST.width, max: 400 }),
    height: fc.integer({ min: SMALLEST.height, max: 200 }),
  });
  fc.assert(
    fc.property(size, (screen) => {
      const panes = Object.values(layoutOf(screen));
      expect(panes.reduce((area, { width, height }) => area + width * height, 0)).toBe(
        screen.width * bodyOf(screen).height,
      );
      expect(Math.min(...panes.map(({ height }) => height))).toBeGreaterThan(5);
      expect(layoutOf(screen, "detail")).toEqual({ detail: bodyOf(screen) });
    }),
  );
});
