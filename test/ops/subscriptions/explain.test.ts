import { expect, test } from "vitest";
import { adviceAsCommands } from "../../../src/model/advice.ts";
import { explainSubscription, explainSubscriptionStatus } from "../../../src/ops/subscriptions/explain/explain.ts";
import { appendParked } from "../../support/parked.ts";
import { numbered, openStore } from "../../support/store.ts";

async function storeWithOrders() {
  const store = await openStore();
  await store.streams.append("order-1", numbered("Placed", 3));
  return store;
}

/** Returns each finding as `severity: message advice`, under its code. */
function byCode(findings) {
  return Object.fromEntries(
    findings.map(({ code, severity, message, advice }) => [
      code,
      `${severity}: ${message} ${adviceAsCommands(advice)}`,
    ]),
  );
}

async function explainNew(store, stream: string, config = {}, filter = undefined) {
  const id = { stream, group: "g" };
  await store.subscriptions.create(id, { startFrom: "start", ...config }, filter);
  return byCode(await explainSubscription(store, id));
}

test("a group that works has no findings", async () => {
  const store = await storeWithOrders();
  const id = { stream: "order-1", group: "g" };
  await store.subscriptions.create(id, { startFrom: 2 });
  const consumer = await store.subscriptions.connect(id, { bufferSize: 5 });
  const [{ event }] = await store.subscriptions.receive(consumer);
  await store.subscriptions.reply(consumer, { action: "ack", ids: [event.id] });
  expect(await explainSubscription(store, id)).toEqual([]);
});

test("a start at the end is reported only if events came before the group", async () => {
  const store = await storeWithOrders();
  expect(await explainNew(store, "order-1", { startFrom: "end" })).toEqual({
    "no-consumers": expect.stringContaining("estui subscription consume order-1 g"),
    "starts-at-end": expect.stringMatching(/^warning: .*None has been added since.*startFrom=start/),
  });
  const [older, newer] = ["order-1", "order-2"].map((stream) => ({ stream, group: "g" }));
  await store.subscriptions.create(newer);
  for (const { stream } of [older, newer]) await store.streams.append(stream, numbered("Paid", 1));
  expect(byCode(await explainSubscription(store, older))["starts-at-end"]).toMatch(/^note: /);
  expect(Object.keys(byCode(await explainSubscription(store, newer)))).toEqual(["no-consumers"]);
});

test.for([
  ["order-1", { startFrom: 9 }, "starts-after-end", "the newest event is at 2"],
  ["Order-1", {}, "stream-empty", 'Did you mean "order-1"?'],
  ["order", {}, "stream-empty", 'Did you mean "$ce-order"?'],
  ["$ce-orders", { resolveLinkTos: true }, "stream-empty", 'Did you mean "$ce-order"?'],
  ["$ce-order", {}, "links-not-resolved", "estui subscription config '$ce-order' g resolveLinkTos=true"],
  ["order-1", { messageTimeout: 0 }, "timeout-too-short", "messageTimeout=30000"],
])("a group on %s with %j has the finding %s", async ([stream, config, code, text]) => {
  expect(await explainNew(await storeWithOrders(), stream, config)).toEqual({
    "no-consumers": expect.any(String),
    [code]: expect.stringContaining(text),
  });
});

test("a filter that matches nothing is reported, and one that matches is not", async () => {
  const explainPrefix = async (prefix: string) =>
    explainNew(await storeWithOrders(), "$all", {}, { on: "stream", prefixes: [prefix] });
  expect((await explainPrefix("orders-"))["filter-matches-nothing"]).toContain('starts with "orders-"');
  expect(Object.keys(await explainPrefix("order-"))).toEqual(["no-consumers"]);
});

test("a stopped index and a deleted stream are named as the cause", async () => {
  const store = await storeWithOrders();
  await store.projections.stop("$by_event_type");
  const findings = await explainNew(store, "$et-Paid", { resolveLinkTos: true });
  expect(Object.keys(findings)).toEqual(["no-consumers", "system-projection-stopped"]);
  await store.streams.delete("order-1", { hard: true });
  expect(await explainNew(store, "order-1")).toHaveProperty("stream-deleted");
});

test("a consumer that does not answer shows as a full buffer, with its timeouts and the consumer limit", async () => {
  const store = await storeWithOrders();
  const id = { stream: "order-1", group: "g" };
  await store.subscriptions.create(id, { startFrom: "start", maxSubscriberCount: 1 });
  await store.subscriptions.receive(await store.subscriptions.connect(id, { bufferSize: 2 }));
  const status = await store.subscriptions.status(id);
  expect(byCode(await explainSubscriptionStatus(store, { ...status, isStalled: true, timeouts: 4 }))).toEqual({
    "buffer-full": expect.stringMatching(/^warning: .*2 messages in flight/),
    "timeout-too-short": expect.stringMatching(/4 delivery attempts.*messageTimeout=60000/),
    "consumer-limit": expect.stringContaining("maxSubscriberCount=unbounded"),
  });
});

test("parked messages are counted, and those that ran out of retries point to the timeout", async () => {
  const store = await storeWithOrders();
  const id = { stream: "order-1", group: "g" };
  await store.subscriptions.create(id, { startFrom: "start" });
  await appendParked(store, id, [
    ["0@order-1", "Reached retry count of 10"],
    ["1@order-1", "no address"],
  ]);
  expect(byCode(await explainSubscription(store, id))).toMatchObject({
    parked: expect.stringMatching(/2 parked messages.*parked order-1 g --summary/),
    "retries-exhausted": expect.stringMatching(/1 of the newest 2 .*messageTimeout/),
  });
});
