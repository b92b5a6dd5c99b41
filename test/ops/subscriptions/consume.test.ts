import { expect, test, vi } from "vitest";
import { EstuiError } from "../../../src/model/errors.ts";
import { DEFAULT_SUBSCRIPTION_CONFIG } from "../../../src/model/subscriptions/subscription-config.ts";
import { consume } from "../../../src/ops/subscriptions/consume.ts";
import { numbered, openStore } from "../../support/store.ts";

const ID = { stream: "jobs", group: "mailer" };

async function storeWithGroup(events: number) {
  const store = await openStore();
  if (events > 0) await store.streams.append("jobs", numbered("Job", events));
  await store.subscriptions.create(ID, { startFrom: "start" });
  return store;
}

const consumerCount = async ({ subscriptions }) => (await subscriptions.status(ID)).consumers.length;

test("a batch can be answered after the abort, and the consumer then leaves", async () => {
  const { subscriptions } = await storeWithGroup(1);
  const controller = new AbortController();
  for await (const { deliveries, reply } of consume(subscriptions, ID, { bufferSize: 5, signal: controller.signal })) {
    controller.abort();
    await reply("park", deliveries, "no");
  }
  await expect.poll(() => subscriptions.status(ID)).toMatchObject({ parked: 1, lag: 0, consumers: [] });
});

test("an abort ends a loop that is waiting for messages", async () => {
  const store = await storeWithGroup(0);
  const controller = new AbortController();
  const next = consume(store.subscriptions, ID, { bufferSize: 5, signal: controller.signal }).next();
  await expect.poll(() => consumerCount(store)).toBe(1);
  controller.abort();
  expect(await next).toMatchObject({ done: true });
  await expect.poll(() => consumerCount(store)).toBe(0);
});

test("a consumer returns after an update and an outage, and fails when the group is deleted", async () => {
  const store = await storeWithGroup(0);
  const [onConnect, onInterruption] = [vi.fn(), vi.fn()];
  const batches = consume(store.subscriptions, ID, { bufferSize: 5, onConnect, onInterruption });
  const first = batches.next();
  await expect.poll(() => onConnect.mock.calls.length).toBe(1);
  vi.spyOn(store.subscriptions, "connect").mockRejectedValueOnce(new EstuiError("unavailable", "No leader."));
  await store.subscriptions.update(ID, { ...DEFAULT_SUBSCRIPTION_CONFIG, startFrom: "start", maxRetryCount: 1 });
  await store.streams.append("jobs", numbered("Job", 1));
  expect((await first).value.deliveries).toMatchObject([{ event: { revision: 0 } }]);
  expect(onInterruption.mock.calls).toMatchObject([[{ code: "consumer-dropped" }]]);
  await store.subscriptions.delete(ID);
  await expect(batches.next()).rejects.toMatchObject({ code: "not-found" });
});

test("a failure of the first connection is not retried", async () => {
  const { subscriptions } = await storeWithGroup(0);
  await subscriptions.update(ID, { ...DEFAULT_SUBSCRIPTION_CONFIG, maxSubscriberCount: 1 });
  await subscriptions.connect(ID, { bufferSize: 1 });
  await expect(consume(subscriptions, ID, { bufferSize: 1 }).next()).rejects.toMatchObject({
    code: "too-many-consumers",
  });
});
