import { expect, test } from "vitest";
import { SubscriptionActivity } from "../../../src/ops/subscriptions/activity.ts";

const BUSY = {
  stream: "jobs",
  group: "g",
  consumers: [{}],
  sent: 10,
  inFlight: 10,
  readBuffer: 0,
  retryBuffer: 0,
  lag: 50,
};

/** Observes one status a second, each being `BUSY` with some changes. */
function observe(...changes: object[]) {
  const activity = new SubscriptionActivity();
  return changes.map((change, second) => activity.observe([{ ...BUSY, ...change }], second * 1_000)[0]);
}

const stalls = (...changes: object[]) => observe(...changes).map(({ isStalled }) => isStalled);

test("a group stalls after three seconds without an answer, and recovers with the next", () => {
  expect(stalls({}, {}, { lag: 70 }, {}, { sent: 11 })).toEqual([false, false, false, true, false]);
});

test("sending more to a consumer that never answers is not progress", () => {
  expect(stalls(...[1, 2, 3, 4].map((sent) => ({ sent, inFlight: sent }))).at(-1)).toBe(true);
});

test("idle time does not count towards a stall", () => {
  const idle = { sent: 0, inFlight: 0, lag: 0 };
  expect(stalls(idle, idle, idle, {}, {})).not.toContain(true);
});

test.for([{ consumers: [] }, { inFlight: 0, isLagUpperBound: true }, { isStalled: false }])(
  "a group with %j does not stall",
  (change) => {
    expect(stalls(change, change, change, change, change)).not.toContain(true);
  },
);

test("the rate counts answers, and is unknown at first and after a reload", () => {
  const rates = observe({}, { sent: 210 }, { sent: 210 }, { sent: 15 }).map(({ rate }) => rate);
  expect(rates).toEqual([undefined, 200, 0, undefined]);
});
