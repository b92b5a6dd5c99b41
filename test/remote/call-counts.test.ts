import { expect, onTestFinished, test, vi } from "vitest";
import { runPaced, waitForCallTurn } from "../../src/model/async/call-pacing.ts";
import { bytesOf } from "../../src/model/text/text.ts";
import { listPages } from "../../src/ops/pages.ts";
import { bringUpToDate, waitForProjection } from "../../src/ops/projections/wait.ts";
import { withCounts } from "../../src/ops/streams/stream-counts.ts";
import { NameList } from "../../src/remote/streams/name-list.ts";
import { MAX_TAIL_EVENTS } from "../../src/remote/subscriptions/log-tail.ts";
import { StatusReader } from "../../src/remote/subscriptions/status-reader.ts";
import { nodeProxy } from "../support/node-proxy.ts";
import { attach } from "../support/remote.ts";
import { serveStore } from "../support/server.ts";
import { openStore } from "../support/store.ts";
import { reportedStatus } from "./subscriptions/scripted-node.ts";

const READS = /Streams\/Read/;
const range = (length: number) => Array.from({ length }, (_, index) => index);
const eventIn = (stream: string, type = "Placed") => ({ stream, type, isJson: true, data: bytesOf("{}") });
const counting = (input: string, type = "Placed") => `${input}.when({ ${type}: () => ({}) })`;

async function serveThroughProxy() {
  const { store, port } = await serveStore();
  const proxy = await nodeProxy(port);
  /** Returns the calls that `work` makes on a connection that has already asked for `info`. */
  async function callsOf(work) {
    const remote = attach(proxy.url);
    await remote.info();
    proxy.calls.length = 0;
    await work(remote);
    return proxy.calls.filter((path) => path !== "/gossip");
  }
  return { store, proxy, callsOf };
}

async function addStopped(store, count: number) {
  for (const n of range(count)) {
    const source = counting('fromCategory("order")', n % 2 ? "Paid" : "Placed");
    await store.projections.create(`other${n}`, source, { stopped: true });
  }
}

test("one projection's state and status cost the same calls however many others there are", async () => {
  const { store, callsOf } = await serveThroughProxy();
  await store.streams.import([eventIn("order-1")]);
  await store.projections.create("orders", counting('fromCategory("order")'));
  await waitForProjection(store, "orders", { takesOver: true });
  const countCalls = async () => [
    (await callsOf((remote) => bringUpToDate(remote, "orders", { takesOver: false }))).length,
    (await callsOf((remote) => remote.projections.status("orders"))).length,
  ];
  const alone = await countCalls();
  await addStopped(store, 12);
  expect(await countCalls()).toEqual(alone);
  expect(Math.max(...alone)).toBeLessThanOrEqual(16);
});

test("a list reads a common input once, and gives each projection its own lag", async () => {
  const { store, proxy, callsOf } = await serveThroughProxy();
  await store.streams.import([eventIn("order-1"), eventIn("order-2"), eventIn("order-1", "Paid")]);
  await addStopped(store, 12);
  const names = range(11).map((n) => `other${n}`);
  let lags: object;
  await callsOf(async ({ projections }) => {
    lags = Object.fromEntries((await projections.list({ withLag: names })).map(({ name, lag }) => [name, lag]));
  });
  expect(lags).toMatchObject({ other0: 2, other1: 1, other10: 2, other11: null });
  expect([proxy.count(READS), proxy.count(/query/)]).toEqual([2, 11]);
});

async function listWithCounts({ streams }, query = {}) {
  const rows = [];
  const fetchPage = (page) => streams.list({ ...page, ...query, exhaustive: true, withCounts: true });
  for await (const page of listPages(fetchPage, (row) => row.stream)) rows.push(...(await withCounts(streams, page)));
  return rows;
}

test("counts for many streams come from a few reads of the log, and equal those of each stream", async () => {
  const { store, proxy, callsOf } = await serveThroughProxy();
  const { streams, projections } = store;
  await streams.import(range(3_600).map((n) => eventIn(`order-${n % 1_200}`)));
  await streams.setMetadata("order-1", '{"$maxCount":2}');
  await streams.setMetadata("order-2", '{"$tb":2}');
  await streams.setMetadata("order-3", '{"$maxCount":50}');
  await streams.delete("order-4");
  await streams.delete("order-5", { hard: true });
  await streams.delete("order-6");
  await streams.append("order-6", [eventIn("order-6")]);
  await projections.create("copier", 'fromStream("order-7").when({ $any() { emit("copies", "Copied", {}); } })', {
    emit: true,
  });
  await waitForProjection(store, "copier", { takesOver: true });
  const expected = await listWithCounts(store);
  expect(expected).toContainEqual({ stream: "copies", revision: 2, events: 3, owner: "copier" });

  const encodings = new Set();
  proxy.answer = ({ headers }) => void encodings.add(headers["grpc-accept-encoding"]);
  await callsOf(async (remote) => expect(await listWithCounts(remote)).toEqual(expected));
  expect(encodings).toContain("identity");
  expect(proxy.count(READS)).toBeLessThanOrEqual(16);
  expect(proxy.count(/projections/)).toBe(1);
});

test("the log is not scanned to its end for streams that are cheaper to read one by one", async () => {
  const { store, proxy, callsOf } = await serveThroughProxy();
  await store.streams.import([
    ...range(200).map((n) => eventIn(`order-${n}`)),
    ...range(12_000).map(() => eventIn("busy")),
  ]);
  const expected = await listWithCounts(store, { category: "order" });
  await callsOf(async (remote) => expect(await listWithCounts(remote, { category: "order" })).toEqual(expected));
  // The names, the end of the log, its first page, and each stream.
  expect(proxy.count(READS)).toBe(3 + 200);
});

test("names are read in concurrent pages, and a page that ends early leaves no gap", async () => {
  let [running, mostRunning] = [0, 0];
  async function read(_stream, { from = 3_000, count }) {
    mostRunning = Math.max(mostRunning, ++running);
    await Promise.resolve();
    running--;
    const revisions = range(Math.min(from, from === 2_000 ? 7 : count)).map((offset) => from - 1 - offset);
    return { events: revisions.map((revision) => ({ event: { revision } })), atEnd: revisions.at(-1) === 0 };
  }
  const names = new NameList({ read }, "$streams", ({ revision }) => String(revision));
  await names.update(true);
  expect([names.found.length, names.isPartial, mostRunning]).toEqual([3_000, false, 5]);
});

test("the lag of a group on $all costs one read of a busy log, and none once the group is too far behind", async () => {
  const store = await openStore();
  const read = vi.fn((stream, options) => store.streams.read(stream, options));
  const reported = { stream: "$all", group: "audit", status: "Behind", lag: null, parked: 0, consumers: [] };
  const api = { isEstui: async () => true, list: async () => [{ ...reportedStatus(reported), checkpoint }] };
  const reader = new StatusReader(api, { read });
  await store.subscriptions.create({ stream: "$all", group: "audit" });
  const { position: checkpoint } = await store.streams.append("busy", [eventIn("busy")]);
  async function listAfter(written: number) {
    await store.streams.import(range(written).map(() => eventIn("busy")));
    read.mockClear();
    const [{ lag }] = await reader.list();
    return { lag, reads: read.mock.calls.filter(([stream]) => stream === "$all").length };
  }
  await listAfter(1);
  expect([await listAfter(600), await listAfter(600)]).toEqual([
    { lag: 601, reads: 3 },
    { lag: 1_201, reads: 1 },
  ]);
  await listAfter(MAX_TAIL_EVENTS);
  expect(await listAfter(600)).toEqual({ lag: null, reads: 0 });
});

test("a brief update of names fills in afterwards, without waiting for the console's budget", async () => {
  const read = async (_stream, { from = 1_500, count }) => {
    if (from === 1_500) vi.spyOn(performance, "now").mockReturnValueOnce(Number.MAX_VALUE);
    else await waitForCallTurn();
    const events = range(count).map((offset) => ({ event: { revision: from - 1 - offset } }));
    return from === 1_499 ? { events: [], atEnd: true } : { events, atEnd: from === count };
  };
  onTestFinished(() => void vi.restoreAllMocks());
  const names = new NameList({ read }, "$streams", ({ revision }) => String(revision));
  await runPaced(
    () => new Promise(() => {}),
    () => names.update(false, true),
  );
  expect(names.found).toHaveLength(500);
  await expect.poll(() => names.found.length).toBe(1_500);
});
