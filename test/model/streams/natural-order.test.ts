import fc from "fast-check";
import { expect, test } from "vitest";
import { compareNatural, naturalKey } from "../../../src/model/streams/natural-order.ts";

const name = fc.string({
  unit: fc.constantFrom(..."0019aB-:/é\0", "😀", "\ud7ff", "\ud800", "\uffff", "123456789"),
  maxLength: 7,
});

/** A reference implementation of natural order, which compares one token at a time. */
function expectedSign(a: string, b: string): number {
  const [left, right] = [a, b].map((text) => text.match(/\d+|\D/g) ?? []);
  for (const [at, one] of left.entries()) {
    const other = right[at];
    if (other === undefined) return 1;
    if (one === other) continue;
    if (!/\d/.test(one) || !/\d/.test(other)) return one < other ? -1 : 1;
    return Math.sign(Number(BigInt(one) - BigInt(other)) || one.length - other.length);
  }
  return left.length < right.length ? -1 : 0;
}

test("numbers in names sort by value", () => {
  const sorted = [
    "",
    "B",
    "a",
    "a-0",
    "a-2",
    "a-2-1",
    "a-02",
    "a-10",
    "a-999999999",
    "a-12345678901234567890",
    "a-b",
    "a2",
  ];
  expect(sorted.toReversed().sort(compareNatural)).toEqual(sorted);
});

test("the order matches the reference implementation, and keys sort the same by their UTF-8 bytes", () => {
  const property = fc.property(name, name, name, (prefix, one, other) => {
    const [a, b] = [prefix + one, prefix + other];
    expect(compareNatural(a, b)).toBe(expectedSign(a, b));
    expect(Buffer.compare(Buffer.from(naturalKey(a)), Buffer.from(naturalKey(b)))).toBe(expectedSign(a, b));
  });
  fc.assert(property, { seed: 1, numRuns: 5_000 });
});

test("the sort keys saved in store files do not change", () => {
  expect(["order-7", "a007", "1234567890", "😀"].map(naturalKey)).toEqual([
    "order-170",
    "a172",
    "900000001012345678900",
    "\ud7ffd83d\ud7ffde00",
  ]);
});
