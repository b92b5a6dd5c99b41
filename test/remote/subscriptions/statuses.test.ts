import { expect, test } from "vitest";
import { parkedStreamOf } from "../../../src/model/subscriptions/subscription-id.ts";
import { GroupActivity } from "../../../src/remote/subscriptions/activity.ts";
import { LogTail, MAX_TAIL_EVENTS } from "../../../src/remote/subscriptions/log-tail.ts";
import { subscriptionInfoMessage } from "../../../src/wire/subscription-info.ts";
import { attach } from "../../support/remote.ts";
import { event, numbered, openStore, readAll } from "../../support/store.ts";
import { reportedStatus, scriptedNode } from "./scripted-node.ts";

const BEHIND = { status: "Behind, OutstandingPageRequest" };
const CONSUMER = {
  name: "c",
  user: "",
  address: "",
  inFlight: 0,
  availableSlots: 1,
  timings: {},
  sent: 0,
  sentPerSecond: 0,
  sentSinceMeasurement: 0,
};

const listed = async (node, field) => (await node.subscriptions.list()).map((status) => status[field]);

test("takes a live group's lag from its buffers, and bounds that of one that is behind by its stream", async () => {
  const node = await scriptedNode(
    { group: "live", readBuffer: 1, retryBuffer: 2, inFlight: 4, liveBuffer: 80, checkpoint: 3, lastKnown: 99 },
    { ...BEHIND, group: "checkpoint", checkpoint: 39, lastKnown: 45, config: { startFrom: 5 } },
    { ...BEHIND, group: "start", config: { startFrom: 5 } },
    { ...BEHIND, group: "replaying", checkpoint: 98, retryBuffer: 30 },
    { ...BEHIND, group: "end", config: { startFrom: "end" } },
    { status: "NotReady", group: "loading" },
    { ...BEHIND, stream: "gone" },
  );
  await node.store.streams.append("orders", numbered("A", 100));
  await node.store.streams.delete("gone", { hard: true });
  expect(await listed(node, "lag")).toEqual([7, 60, 95, 30, null, null, null]);
  expect((await listed(node, "isLagUpperBound")).slice(0, 3)).toEqual([undefined, true, true]);
  expect((await listed(node, "failure")).at(-1)).toContain("deleted");
  node.groups[1].lastKnown = 109;
  expect((await listed(node, "lag"))[1]).toBe(70);
});

test("takes the exact lag from estui serve without a read, for as many groups as its header holds", async () => {
  const groups = Array.from({ length: 600 }, (_, index) => ({ group: `g${index}`, lag: 1_000_000 + index }));
  const node = await scriptedNode(...groups.map((group) => ({ ...group, ...BEHIND, config: { startFrom: "end" } })));
  const served = attach(`esdb://127.0.0.1:${node.proxy.targetPort}?tls=false`);
  expect(await listed(served, "lag")).toEqual(groups.map(({ lag }, index) => (index < 500 ? lag : null)));
  expect(await served.subscriptions.status(node.groups[599])).toMatchObject({ lag: 1_000_599 });
  expect(node.reads).toEqual([]);
});

test("the buffers that estui serve reports for a live group add up to its lag", () => {
  const status = reportedStatus({ lag: 9, readBuffer: 1, retryBuffer: 2, inFlight: 3 });
  expect(subscriptionInfoMessage(status).getReadBufferCount()).toBe(4);
});

test("counts the matching events after the checkpoint for a group on $all", async () => {
  const node = await scriptedNode();
  const { position } = await node.store.streams.append("orders", numbered("A", 3));
  await node.store.streams.append("orders", [event("A"), event("B"), event("A")]);
  const filters = [
    { on: "type", prefixes: ["A"] },
    { on: "stream", regex: "^ord" },
    { on: "stream", regex: "(?i)ORD" },
  ];
  node.groups = filters.map((filter, index) =>
    reportedStatus({ ...BEHIND, stream: "$all", group: `g${index}`, checkpoint: position, lastKnown: 1, filter }),
  );
  expect([await listed(node, "filter"), await listed(node, "lag")]).toEqual(Array(2).fill([null, null, null]));
  await node.saveConfig();
  expect([await listed(node, "filter"), await listed(node, "lag")]).toEqual([filters, [2, 3, null]]);
  node.groups[0].filter = { on: "type", prefixes: ["B"] };
  await node.saveConfig();
  expect(await listed(node, "lag")).toEqual([1, 3, null]);
});

test("the lag is unknown when a filtered group's checkpoint has moved past the events in its buffers", async () => {
  const node = await scriptedNode();
  const { position } = await node.store.streams.append("orders", numbered("A", 9));
  const filter = { on: "type", prefixes: ["A"] };
  node.groups = [reportedStatus({ ...BEHIND, stream: "$all", checkpoint: position, readBuffer: 5, filter })];
  await node.saveConfig();
  expect(await node.subscriptions.list()).toMatchObject([{ filter, lag: null }]);
});

test("reports what a user may not look up as unknown", async () => {
  const node = await scriptedNode(
    { ...BEHIND, stream: "$all", checkpoint: 1, parked: 4 },
    { ...BEHIND, parked: 4 },
    { group: "miscounted", checkpoint: 1, parked: -9, inFlight: 2 },
  );
  node.denyReads();
  expect(await node.subscriptions.list()).toMatchObject([
    { filter: null, lag: null, parked: 4 },
    { lag: null, parked: null },
    { lag: 2, parked: null },
  ]);
});

test("counts the parked stream, whatever the server reports", async () => {
  const node = await scriptedNode({ parked: 0 });
  const stream = parkedStreamOf(node.groups[0]);
  await node.store.streams.append(stream, numbered("A", 9));
  await node.store.streams.setMetadata(stream, '{"$tb":6}');
  expect(await listed(node, "parked")).toEqual([3]);
  await node.store.streams.append(stream, [event("A")]);
  node.groups[0].parked = 10;
  expect(await listed(node, "parked")).toEqual([4]);
  await node.store.streams.setMetadata(stream, '{"$tb":10}');
  expect((await node.subscriptions.status(node.groups[0])).parked).toBe(0);
});

test("lists 100 groups that are behind with two reads, once it has seen them", async () => {
  const groups = Array.from({ length: 100 }, (_, index) => ({
    ...BEHIND,
    stream: index % 2 ? "$all" : `s-${index}`,
    group: `g${index}`,
  }));
  const node = await scriptedNode(...groups);
  await node.saveConfig();
  expect(await listed(node, "lag")).not.toContain(null);
  node.reads.length = 0;
  await node.subscriptions.list();
  expect(node.reads).toEqual(["$persistentSubscriptionConfig", "$all"]);
});

test("leaves out timings whose unit it cannot know, and reads an overflowed checkpoint time as never", async () => {
  const consumers = [{ ...CONSUMER, timings: { Median: 40_233 } }];
  const node = await scriptedNode({ consumers, config: { checkPointAfter: 2 ** 31 - 1 } });
  const [status] = await node.subscriptions.list();
  expect([status.consumers[0].timings, status.config.checkPointAfter]).toEqual([{}, 0]);
});

test("the tail of the log counts exactly up to its limit, however the log grows between refreshes", async () => {
  const store = await openStore({ runEngine: false });
  const tail = new LogTail(store.streams);
  for (const [added, back] of [
    [30, 5],
    [0, 30],
    [300, 10],
    [1, 320],
    [MAX_TAIL_EVENTS, MAX_TAIL_EVENTS],
    [25, MAX_TAIL_EVENTS + 1],
    [1, 700],
  ]) {
    await store.streams.append("s", numbered("A", added));
    const { position } = (await readAll(store, "$all")).at(-back).event;
    await tail.refresh(position);
    expect(tail.countFrom(position, undefined)).toBe(back > MAX_TAIL_EVENTS ? null : back);
  }
});

test("a group is stalled once its consumers have answered nothing for three seconds while events wait", () => {
  const activity = new GroupActivity();
  const isStalledAt = (now, fields) =>
    activity.observe(reportedStatus({ consumers: [CONSUMER], sent: 5, inFlight: 5, ...fields }), now).isStalled;
  expect([
    isStalledAt(0, { consumers: [] }),
    isStalledAt(5_000, {}),
    isStalledAt(7_999, { sent: 6, inFlight: 6 }),
    isStalledAt(8_000, { sent: 6, inFlight: 6 }),
    isStalledAt(9_000, { sent: 6, inFlight: 5 }),
    isStalledAt(20_000, { sent: 1, inFlight: 0 }),
  ]).toEqual([false, false, false, true, false, false]);
});

test("the rate covers about a second, however often the status is read", () => {
  const activity = new GroupActivity();
  const rateAt = (now, sent) => activity.observe(reportedStatus({ sent, sentPerSecond: 7 }), now).sentPerSecond;
  expect([rateAt(0, 0), rateAt(1_000, 50), rateAt(1_001, 60), rateAt(3_000, 250), rateAt(4_000, 3)]).toEqual([
    7, 50, 50, 100, 7,
  ]);
});
