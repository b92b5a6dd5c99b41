import { expect, onTestFinished, test } from "vitest";
import { eventJson } from "../../../src/model/streams/event-json.ts";
import { ORDERED_BY_TIME_WARNING, sortInLogOrder } from "../../../src/model/streams/log-order.ts";
import { copy } from "../../../src/ops/copy/copy.ts";
import { resultOfFold } from "../../../src/ops/projections/query.ts";
import { TailStore } from "../../../src/tui/streams/tail.ts";
import { workspace } from "../../cli/workspace.ts";
import { follow, upTo } from "../../support/follow.ts";
import { olderNode } from "../../support/older-node.ts";
import { attach } from "../../support/remote.ts";
import { serveStore } from "../../support/server.ts";
import { event, numbered, openStore, readAll } from "../../support/store.ts";

/** More than a page of each stream, so that a merge has to hold events back. */
const COUNT = 1_800;
const IN_ORDER = `fromStreams("a", "b").when({
  $init: () => ({ next: 0 }),
  $any: (state, { data }) => ({ next: data.n === state.next ? data.n + 1 : -1 }),
})`;

function writeInterleaved(store, count = COUNT) {
  const start = Date.now() - count;
  return store.streams.import(
    upTo(count).map((n) => ({ stream: n % 3 === 0 ? "b" : "a", created: start + n, ...event("Counted", { n }) })),
  );
}

test.each([
  ["no positions", olderNode, [ORDERED_BY_TIME_WARNING]],
  ["positions", serveStore, []],
])("query and copy keep the order of several streams on a server that gives %s", async (_, startNode, expected) => {
  const { store, url } = await startNode();
  await writeInterleaved(store);
  const [source, target] = [attach(url), await openStore()];
  const [queryWarnings, copyWarnings] = [[], []];
  const { partitions } = await resultOfFold(source.streams, IN_ORDER, {
    onWarning: (text) => queryWarnings.push(text),
  });
  expect(JSON.parse(partitions[0].state)).toEqual({ next: COUNT });

  await copy(source, async () => target, { streams: ["a", "b"], onWarning: (text) => copyWarnings.push(text) });
  const copied = (await readAll(target, "$all")).filter((read) => read.event?.type === "Counted");
  expect(copied.map((read) => JSON.parse(Buffer.from(read.event.data)).n)).toEqual(upTo(COUNT));
  expect([queryWarnings, copyWarnings]).toEqual([expected, expected]);
});

test("step warns that it merges by time", async () => {
  const { store, url } = await olderNode();
  await writeInterleaved(store, 4);
  const cli = workspace();
  const { status, stderr } = await cli.run("--url", url, "step", cli.write("p.js", IN_ORDER), "--json");
  expect([status, stderr]).toEqual([0, `warning: ${ORDERED_BY_TIME_WARNING}\n`]);
});

test("a stream keeps its own order in a merge when the server's clock went back", () => {
  const at = (stream, revision, createdMicroseconds) => ({
    stream,
    revision,
    createdMicroseconds,
    position: Number.MAX_SAFE_INTEGER,
  });
  const ordered = [at("b", 0, 1), at("a", 0, 5), at("a", 1, 2), at("b", 1, 6)];
  expect(sortInLogOrder(ordered.toReversed())).toEqual(ordered);
});

test("an unknown position is printed as null", async () => {
  const { store, url } = await olderNode();
  await store.streams.append("a", numbered("Counted", 1));
  const [read] = await readAll(attach(url), "a");
  expect(JSON.parse(eventJson(read)).position).toBeNull();
});

test("a group copied from a server that gives no positions skips no event", async () => {
  const { store, url } = await olderNode();
  await store.streams.append("a", numbered("Counted", 5));
  const id = { stream: "a", group: "g" };
  await store.subscriptions.create(id, { startFrom: 2 });
  const target = await openStore();
  await copy(attach(url), async () => target, { streams: [] });
  await expect.poll(async () => (await target.subscriptions.status(id)).lag).toBe(5);
});

test.each([0, 3])("a subscription to %i events goes live on a server that sends no CaughtUp", async (count) => {
  const { store, url } = await olderNode();
  if (count > 0) await store.streams.append("a", numbered("Counted", count));
  const follower = follow(attach(url), "a");
  await expect.poll(() => follower).toMatchObject({ isLive: true, revisions: upTo(count) });
});

test("the console's tail stays on one subscription to a server that sends no CaughtUp", async () => {
  const { store, url } = await olderNode();
  await store.streams.append("a", numbered("Counted", 1));
  const { streams } = attach(url);
  let subscriptions = 0;
  const subscribe = (...args) => {
    subscriptions += 1;
    return streams.subscribe(...args);
  };
  const tail = new TailStore({ read: streams.read, subscribe }, "a");
  let updates = 0;
  tail.start(() => {
    updates += subscriptions;
  });
  onTestFinished(() => tail.stop());
  await expect.poll(() => updates).toBeGreaterThan(0);
  for (const count of [2, 3, 4]) {
    await store.streams.append("a", numbered("Counted", 1));
    await expect.poll(() => tail.snapshot.rows.length).toBe(count);
  }
  expect(subscriptions).toBe(1);
});
