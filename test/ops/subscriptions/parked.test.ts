import { expect, test, vi } from "vitest";
import { EstuiError } from "../../../src/model/errors.ts";
import { parkedStreamOf } from "../../../src/model/subscriptions/subscription-id.ts";
import { findParkedNumbers, readParked } from "../../../src/ops/subscriptions/parked-messages.ts";
import { applyParkedPlan, describeParkedPlan, planParkedChange } from "../../../src/ops/subscriptions/parked-plan.ts";
import { summariseParked } from "../../../src/ops/subscriptions/parked-summary.ts";
import { appendParked } from "../../support/parked.ts";
import { event, numbered, openStore } from "../../support/store.ts";

const ID = { stream: "jobs", group: "mailer" };
const NAK = "Client explicitly NAK'ed message.\n";

async function storeWithParked(count: number) {
  const store = await openStore({ runEngine: false });
  await store.streams.append("jobs", numbered("Job", count));
  await store.subscriptions.create(ID);
  const entries = Array.from({ length: count }, (_, n) => [`${n}@jobs`, `${NAK}job ${n} failed`]);
  await appendParked(store, ID, entries);
  return store;
}

test("a parked message has the consumer's text, the link's time and the real event", async () => {
  const store = await openStore();
  await store.streams.append("order-1", [event("Placed")]);
  await store.streams.append("inbox", [{ type: "$>", isJson: false, data: Buffer.from("0@order-1") }]);
  const before = Date.now();
  await appendParked(store, ID, [
    ["0@order-1", `${NAK}no address`],
    ["0@inbox", NAK],
    ["7@gone", "Reached retry count of 10"],
  ]);
  const messages = await readParked(store.streams, ID, [2, 0, 1, 99]);
  expect(messages).toMatchObject([
    { number: 0, reason: "no address", isOutOfRetries: false, event: { stream: "order-1", type: "Placed" } },
    { number: 1, reason: NAK.trim(), target: { stream: "order-1" }, event: { stream: "order-1", type: "Placed" } },
    { number: 2, isOutOfRetries: true, target: { stream: "gone", revision: 7 }, event: undefined },
  ]);
  expect(messages[0].parkedAt).toBeGreaterThanOrEqual(before);
});

test("truncated, queued and removed messages are not parked", async () => {
  const { streams } = await storeWithParked(10);
  const numbersWith = async (metadata: object) => {
    await streams.setMetadata(parkedStreamOf(ID), JSON.stringify(metadata));
    return findParkedNumbers(streams, ID);
  };
  expect(await numbersWith({ $tb: 2, replaying: [[2, 3]], removed: [[6, 6]] })).toEqual([
    [4, 5],
    [7, 9],
  ]);
  expect(await numbersWith({ $maxCount: 3 })).toEqual([[7, 9]]);
  expect(await numbersWith({ $tb: 10 })).toEqual([]);
  expect(await findParkedNumbers(streams, { ...ID, group: "other" })).toEqual([]);
});

test("a summary reads every page, reports progress and can be cancelled", async () => {
  const { streams } = await storeWithParked(2_500);
  const onProgress = vi.fn();
  const [row, ...others] = await summariseParked(streams, ID, { onProgress });
  expect([row, others]).toMatchObject([{ reason: "job * failed", type: "Job", count: 2_500 }, []]);
  expect(row.numbers).toEqual([...Array(2_500).keys()]);
  expect(onProgress).toHaveBeenLastCalledWith(2_500, 2_500);
  const controller = new AbortController();
  const cancelled = summariseParked(streams, ID, { signal: controller.signal, onProgress: () => controller.abort() });
  await expect(cancelled).rejects.toMatchObject({ name: "AbortError" });
});

test("a count is of messages, whatever their numbers are", async () => {
  const store = await storeWithParked(10);
  await applyParkedPlan(store, await planParkedChange(store, ID, "discard", { only: [0, 1, 3] }));
  const plan = await planParkedChange(store, ID, "replay", { count: 3 });
  expect(describeParkedPlan(plan)).toEqual([
    'This replays the oldest 3 parked messages (numbers 2, 4–5) of the group "mailer" on "jobs".',
    "4 will stay parked.",
    "No consumer is connected, so the messages wait for one.",
  ]);
  expect(await applyParkedPlan(store, plan)).toBe(3);
  expect(await findParkedNumbers(store.streams, ID)).toEqual([[6, 9]]);
});

test.for(["replay", "discard"])("a %s of all leaves a message that was parked after the plan", async (action) => {
  const store = await storeWithParked(3);
  const plan = await planParkedChange(store, ID, action);
  await appendParked(store, ID, [["0@jobs", "late"]]);
  expect(await applyParkedPlan(store, plan)).toBe(3);
  expect(await findParkedNumbers(store.streams, ID)).toEqual([[3, 3]]);
});

test("nothing is sent for an empty plan, or for one that someone else has carried out", async () => {
  const store = await storeWithParked(2);
  const plans = [
    await planParkedChange(store, ID, "replay", { count: 0 }),
    await planParkedChange(store, ID, "replay"),
  ];
  await store.subscriptions.discardParked(ID);
  const replay = vi.spyOn(store.subscriptions, "replayParked");
  for (const plan of plans) expect(await applyParkedPlan(store, plan)).toBe(0);
  expect(replay).not.toHaveBeenCalled();
});

test("a plan counts dead links, and rejects numbers that are not parked", async () => {
  const store = await storeWithParked(5);
  await store.streams.setMetadata("jobs", '{"$tb":2}');
  const plan = await planParkedChange(store, ID, "replay");
  expect(describeParkedPlan(plan)).toContain("The replay drops 2 messages whose event is gone.");
  await expect(planParkedChange(store, ID, "replay", { only: [4, 5, 6] })).rejects.toMatchObject({
    code: "not-found",
    message: expect.stringContaining("numbered 5–6."),
  });
});

test("a user who may not read the parked stream can replay all, but not the oldest", async () => {
  const store = await storeWithParked(2);
  const backend = {
    info: () => store.info(),
    subscriptions: store.subscriptions,
    streams: { read: () => Promise.reject(new EstuiError("access-denied", "Only admins.")) },
  };
  await expect(planParkedChange(backend, ID, "replay", { count: 1 })).rejects.toThrow("Only admins.");
  const plan = await planParkedChange(backend, ID, "replay");
  expect(describeParkedPlan(plan)[0]).toContain("every parked message (2 now)");
  await applyParkedPlan(backend, plan);
  expect(await findParkedNumbers(store.streams, ID)).toEqual([]);
});
