import { expect, test } from "vitest";
import { ParkedSummary } from "../../../src/ops/subscriptions/parked-summary.ts";

function summarise(reasons: string[]) {
  const summary = new ParkedSummary();
  summary.add(reasons.map((reason, number) => ({ number, reason, parkedAt: number, event: { type: "Placed" } })));
  return summary.rows();
}

test.for([
  ["no address for order-17", "no address for order-1042", "no address for order-*"],
  ["HTTP 503 for Order17", "HTTP 503 for Order9", "HTTP 503 for Order*"],
  [
    "user 3f2b8c1e-aaaa-4bbb-8ccc-123456789012 is gone",
    "user ABCDEFAB-0000-0000-0000-00000000abcd is gone",
    "user * is gone",
  ],
  ["no commit 9fceb02", "no commit 1234567", "no commit *"],
  ["no object deadbeef", "no object 507f1f77bcf86cd799439011", "no object *"],
  ["at 0x7ffe12", "at 0xab", "at *"],
  ["no row 01ARZ3NDEKTSV4RRFFQ69G5FAV", "no row 01BX5ZZKBKACTAV9WEVGEMMVRY", "no row *"],
  ["no cus_NffrFeUfNV2Hib", "no cus_9s6XKzkNRiz8i3", "no cus_*"],
  ["balance is -5.20", "balance is 1,200", "balance is *"],
  ["took 31ms", "took 1200ms", "took *ms"],
  ["due 2026-01-02T03:04:05.678Z.", "due 2025-12-31 23:59:59+01:00.", "due *."],
  ["due Thu, 24 Dec 2026", "due Fri, 01 Jan 2027", "due * *"],
  ["refused by 10.0.0.1:5432", "refused by 192.168.1.20:5432", "refused by *"],
])("%j and %j are one reason", ([first, second, shown]) => {
  expect(summarise([first, second])).toMatchObject([{ reason: shown, count: 2, numbers: [0, 1] }]);
});

test.for([
  ["order-1 is missing", "user-1 is missing"],
  ["S3 is down", "EC2 is down"],
  ["not added", "not faded"],
  ["Base64DecodeError", "Utf8DecodeError"],
  ["code card_declined", "code card_authentication"],
])("%j and %j are two reasons", (reasons) => {
  expect(summarise(reasons).map(({ reason }) => reason)).toEqual(reasons);
});

test("the largest row comes first, with the times of its oldest and newest message", () => {
  expect(summarise(["rare", "common 1", "common 2", "common 3"])).toMatchObject([
    { reason: "common *", count: 3, oldest: 1, newest: 3 },
    { reason: "rare", count: 1, oldest: 0, newest: 0 },
  ]);
});

test("a very long reason is grouped without backtracking", () => {
  const reasons = ["a", "f", "1", "a1", "_a", "1.", "1-"].map((unit) => `${unit.repeat(100_000)}z`);
  expect(summarise([...reasons, ...reasons]).reduce((sum, { count }) => sum + count, 0)).toBe(14);
});
