import fc from "fast-check";
import { expect, test } from "vitest";
import { toRanges } from "../../../src/model/subscriptions/number-ranges.ts";
import { ParkedSummary } from "../../../src/ops/subscriptions/parked-summary.ts";
import { parkedRows } from "../../../src/tui/subscriptions/parked/parked-rows.ts";

const messages = fc
  .array(fc.record({ reason: fc.constantFrom("a", "b", "c", "d"), parkedAt: fc.nat(1_000), isGone: fc.boolean() }), {
    maxLength: 60,
  })
  .map((list) => list.map((message, number) => ({ ...message, number, isOutOfRetries: false })));

function summaryOf(list: Parameters<ParkedSummary["add"]>[0]): ParkedSummary {
  const summary = new ParkedSummary();
  summary.add(list);
  return summary;
}

test("removing messages from a summary gives the summary of the others", () => {
  const byKey = (summary: ParkedSummary) => new Map(summary.rows().map((row) => [row.key, row]));
  fc.assert(
    fc.property(messages, (list) => {
      const summary = summaryOf(list);
      summary.remove(toRanges(list.filter(({ isGone }) => isGone).map(({ number }) => number)));
      expect(byKey(summary)).toEqual(byKey(summaryOf(list.filter(({ isGone }) => !isGone))));
    }),
    { seed: 17 },
  );
});

test("at first, the messages under one reason never push another reason off the screen", () => {
  fc.assert(
    fc.property(messages, fc.integer({ min: 4, max: 40 }), (list, height) => {
      const reasons = summaryOf(list).rows();
      fc.pre(reasons.length > 1);
      const rows = parkedRows(reasons, { byKey: new Map() }, height);
      expect(rows.length).toBeLessThanOrEqual(height);
      expect(rows.filter((row) => typeof row !== "number" && row.kind === "reason")).toHaveLength(reasons.length);
    }),
    { seed: 17 },
  );
});
