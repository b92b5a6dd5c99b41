import { describe, expect, test } from "vitest";
import { EstuiError } from "../../../src/model/errors.ts";
import { eventJson } from "../../../src/model/streams/event-json.ts";
import { recordOf } from "../../../src/model/streams/events.ts";
import { checkpointBody, configBody } from "../../../src/model/subscriptions/config-event.ts";
import { DEFAULT_SUBSCRIPTION_CONFIG } from "../../../src/model/subscriptions/subscription-config.ts";
import { checkpointStreamOf, parkedStreamOf } from "../../../src/model/subscriptions/subscription-id.ts";
import { bytesOf, textOf } from "../../../src/model/text/text.ts";
import { copy } from "../../../src/ops/copy/copy.ts";
import { restoreSubscriptions } from "../../../src/ops/copy/subscriptions/restore.ts";
import { checkImport } from "../../../src/ops/import/check-import.ts";
import { writeImport } from "../../../src/ops/import/import-events.ts";
import { exportEvents } from "../../../src/ops/streams/export-events.ts";
import { consume } from "../../../src/ops/subscriptions/consume.ts";
import { parkedMessages } from "../../support/parked-messages.ts";
import { fileOf } from "../../support/read-events.ts";
import { attach } from "../../support/remote.ts";
import { serveStore } from "../../support/server.ts";
import { event, numbered, openStore, project, readAll, settle } from "../../support/store.ts";

/** Makes a group write a checkpoint after every answer. */
const EXACT = { checkPointLowerBound: 1, checkPointUpperBound: 1, resolveLinkTos: true };
const ORDERS = { stream: "order-1", group: "g" };
const ORDER_FILTER = { on: "stream", prefixes: ["order-"] };

const openServer = async () => attach((await serveStore()).url);
const numberOf = ({ event }) => JSON.parse(textOf(event.data)).n;

async function exportText(store, ...names) {
  let text = "";
  for await (const page of exportEvents(store, names)) text += page.map((read) => `${eventJson(read)}\n`).join("");
  return text;
}

async function importTexts(target, ...texts) {
  const checked = await checkImport(
    texts.map((text) => fileOf(text)),
    { target: target.streams },
  );
  await writeImport(target.streams, checked);
  return { ...(await restoreSubscriptions(target, checked.subscriptions)), warnings: checked.warnings };
}

const byExport = async (source, target) => importTexts(target, await exportText(source));
const byCopy = async (source, target) => (await copy(source, async () => target, { streams: [] })).subscriptions;

/** Answers a group's messages until `answer` returns nothing. Returns the numbers of the users' events that came. */
async function answerUntil({ subscriptions }, id, answer) {
  const numbers = [];
  for await (const { deliveries, reply } of consume(subscriptions, id, { bufferSize: 50 })) {
    for (const delivery of deliveries) {
      const n = delivery.event?.stream.startsWith("$") === false ? numberOf(delivery) : undefined;
      const action = n === undefined ? "ack" : answer(n);
      if (!action) return numbers;
      if (n !== undefined) numbers.push(n);
      await reply(action, [delivery], `cannot handle ${n}`);
    }
  }
}

/** Creates a group that has answered the events below `until`, and has parked those in `parked`. */
async function createWorked(store, id, { until, parked = [], filter = undefined, config = {} }) {
  await store.subscriptions.create(id, { ...EXACT, startFrom: "start", ...config }, filter);
  await answerUntil(store, id, (n) => n < until && (parked.includes(n) ? "park" : "ack"));
  await expect.poll(() => store.subscriptions.status(id)).toMatchObject({ parked: parked.length, consumers: [] });
  await expect.poll(async () => numberOf(await lastCheckpointed(store, id))).toBe(until - 1);
}

async function lastCheckpointed({ streams, subscriptions }, id) {
  const { checkpoint: from = 0 } = await subscriptions.status(id);
  const { events } = await streams.read(id.stream, { from, backwards: true, count: 100, resolveLinks: true });
  return events.find((read) => !read.event.stream.startsWith("$"));
}

/** Returns the numbers of the events that a group delivers before a new one, which is appended to `stream`. */
async function owed(store, id, stream = "order-1") {
  const marker = `the end of ${id.stream} for ${id.group}`;
  await store.streams.append(stream, [event("End", { n: marker })]);
  return (await answerUntil(store, id, (n) => n !== marker && "ack")).filter((n) => typeof n === "number");
}

function writeCheckpoint({ streams }, id, cursor) {
  const data = bytesOf(checkpointBody(id.stream, cursor));
  return streams.append(checkpointStreamOf(id), [{ type: "$SubscriptionCheckpoint", isJson: true, data }]);
}

async function parkedOf(store, id) {
  return (await parkedMessages(store, id)).map((message) => [numberOf(message), message.reason]);
}

/** Opens a store in which `order-1` has the even numbers below 10, and `order-2` the odd ones. */
async function withOrders(open = openStore) {
  const store = await open();
  await store.streams.import(
    numbered("Placed", 10).map((placed, n) => ({ ...placed, stream: `order-${1 + (n % 2)}` })),
  );
  return store;
}

describe.each([
  ["export and import", openStore, openStore, byExport],
  ["export from a server and import into one", openServer, openServer, byExport],
  ["copy to a server", openStore, openServer, byCopy],
  ["copy from a server", openServer, openStore, byCopy],
])("%s", (_name, openSource, openTarget, transfer) => {
  test("groups keep their settings, filters, places and parked messages, and a rerun changes nothing", async () => {
    const [source, target] = [await withOrders(openSource), await openTarget()];
    const [category, all] = ["$ce-order", "$all"].map((stream) => ({ stream, group: "g" }));
    const config = { maxRetryCount: 4, consumerStrategyName: "Pinned" };
    await createWorked(source, ORDERS, { until: 5, parked: [2], config });
    await createWorked(source, category, { until: 7, parked: [1, 4] });
    await createWorked(source, all, { until: 8, parked: [7], filter: ORDER_FILTER });
    // This shifts the target's positions, without being in any of the groups.
    await target.streams.append("other", numbered("Other", 30, 100));

    const report = await transfer(source, target);
    expect(report.restored.map(({ parked, mayRepeat }) => [parked, mayRepeat])).toEqual([
      [1, false],
      [2, false],
      [1, false],
    ]);
    expect(await transfer(source, target)).toMatchObject({ restored: [], existing: [ORDERS, category, all] });
    for (const id of [ORDERS, category, all]) {
      const { config, filter } = await source.subscriptions.status(id);
      const inTarget = await target.subscriptions.status(id);
      expect([inTarget.config, inTarget.filter, await parkedOf(target, id)]).toEqual([
        config,
        filter,
        await parkedOf(source, id),
      ]);
    }
    expect(await parkedOf(target, category)).toEqual([
      [1, "cannot handle 1"],
      [4, "cannot handle 4"],
    ]);
    expect([await owed(target, ORDERS), await owed(target, category), await owed(target, all)]).toEqual([
      [6, 8],
      [7, 8, 9],
      [8, 9],
    ]);
  });

  test("a group without a checkpoint owes the events after its start, even if that was the end", async () => {
    const [source, target] = [await withOrders(openSource), await openTarget()];
    const [third] = (await source.streams.read("order-1", { from: 2, count: 1 })).events;
    const groups = [
      [{ stream: "order-1", group: "end" }, "end", [10]],
      [{ stream: "$all", group: "end" }, "end", [10]],
      [{ stream: "order-1", group: "third" }, 2, [4, 6, 8, 10]],
      [{ stream: "$all", group: "third" }, recordOf(third).position, [4, 5, 6, 7, 8, 9, 10]],
      [{ stream: "new", group: "end" }, "end", [10]],
    ];
    for (const [id, startFrom] of groups)
      await source.subscriptions.create(id, { startFrom }, id.stream === "$all" ? ORDER_FILTER : undefined);
    for (const stream of ["order-1", "new"]) await source.streams.append(stream, numbered("Placed", 1, 10));
    await target.streams.append("other", numbered("Other", 30, 100));
    await transfer(source, target);
    for (const [id, , numbers] of groups)
      expect(await owed(target, id, id.stream === "new" ? "new" : "order-1"), id.stream).toEqual(numbers);
  });

  test("events that only the target has are never skipped, and parked links follow their events", async () => {
    const [source, target] = [await withOrders(openSource), await openTarget()];
    await createWorked(source, ORDERS, { until: 5, parked: [2] });
    await target.streams.append("order-1", numbered("Placed", 2, 100));
    expect((await transfer(source, target)).restored).toMatchObject([{ parked: 1, mayRepeat: true }]);
    expect(await parkedOf(target, ORDERS)).toEqual([[2, "cannot handle 2"]]);
    expect(await owed(target, ORDERS)).toEqual([100, 101, 0, 2, 4, 6, 8]);
  });
});

test("a group that starts at the end is traced to its creation, also when another program wrote the config", async () => {
  const source = await openStore({ runEngine: false });
  const config = DEFAULT_SUBSCRIPTION_CONFIG;
  const [early, late] = ["early", "late"].map((group) => ({ ...ORDERS, group, config }));
  await source.streams.setMetadata("$persistentSubscriptionConfig", '{"$maxCount":2}');
  for (const [n, groups] of [[early, late], [early], [early, late], [early, late], [early, late]].entries()) {
    await source.streams.append("order-1", numbered("Placed", 1, n));
    const data = bytesOf(configBody({ groups }));
    await source.streams.append("$persistentSubscriptionConfig", [{ type: "$PersistentConfig", isJson: true, data }]);
  }
  const target = await openStore();
  await byCopy(source, target);
  expect([await owed(target, early), await owed(target, late)]).toEqual([
    [1, 2, 3, 4],
    [3, 4],
  ]);
});

test.each([
  ["only unsent events", { status: "Live", readBuffer: 3 }, [7, 8, 9], false],
  ["nothing", { status: "Live" }, [], false],
  ["messages in flight", { status: "Live", inFlight: 1 }, [5, 6, 7, 8, 9], true],
  ["unread events", { status: "Behind, OutstandingPageRequest" }, [0, 1, 2, 3, 4, 5, 6, 7, 8, 9], true],
])(
  "a server's checkpoint that a filter has moved to the end is corrected when the group has %s",
  async (_name, buffers, numbers, mayRepeat) => {
    const [store, target] = [await withOrders(), await openStore()];
    const all = { stream: "$all", group: "g" };
    const config = { historyBufferSize: 3, liveBufferSize: 2, readBatchSize: 1 };
    await store.subscriptions.create(all, { ...config, startFrom: "start" }, ORDER_FILTER);
    const { position } = await store.streams.append("other", [event("FilteredOut")]);
    await writeCheckpoint(store, all, position);
    const lastKnown = (await store.streams.read("order-2", { backwards: true, count: 1 })).events[0].event.position;
    const node = {
      info: async () => ({ ...(await store.info()), engine: "server" }),
      streams: store.streams,
      subscriptions: { status: async () => ({ readBuffer: 0, retryBuffer: 0, inFlight: 0, lastKnown, ...buffers }) },
    };
    expect((await byExport(node, target)).restored).toMatchObject([{ mayRepeat }]);
    expect(await owed(target, all)).toEqual(numbers);
  },
);

test("a server renumbers a truncated stream and its index, and the groups still resume at the same event", async () => {
  const [source, target] = [await withOrders(), await openServer()];
  const category = { stream: "$ce-order", group: "g" };
  await createWorked(source, ORDERS, { until: 7, parked: [0, 6] });
  await createWorked(source, category, { until: 7 });
  await source.streams.setMetadata("order-1", '{"$tb":2}');
  expect((await byCopy(source, target)).restored).toMatchObject([
    { parked: 1, parkedLeftOut: 1, mayRepeat: false },
    { mayRepeat: false },
  ]);
  expect(await parkedOf(target, ORDERS)).toEqual([[6, "cannot handle 6"]]);
  expect([await owed(target, ORDERS), await owed(target, category)]).toEqual([[8], [7, 8, 9]]);
});

test("a parked link of an index leads to the entry of the same event in the target", async () => {
  const [source, target] = [await withOrders(), await openStore()];
  const category = { stream: "$ce-order", group: "g" };
  await source.subscriptions.create(category, { startFrom: 3 });
  for await (const { deliveries, reply } of consume(source.subscriptions, category, { bufferSize: 1 })) {
    await reply("park", deliveries, "unresolved");
    break;
  }
  await expect.poll(() => parkedOf(source, category)).toEqual([[3, "unresolved"]]);
  await target.streams.append("order-3", numbered("Placed", 2, 100));
  await byExport(source, target);
  expect(await parkedOf(target, category)).toEqual([[3, "unresolved"]]);
  expect(await readAll(target, parkedStreamOf(category))).toMatchObject([{ event: { data: bytesOf("5@$ce-order") } }]);
});

test("removed messages stay away, and queued ones are queued again in a store and parked on a server", async () => {
  const source = await withOrders();
  await createWorked(source, ORDERS, { until: 7, parked: [0, 2, 4, 6] });
  await source.subscriptions.discardParked(ORDERS, { only: [0, 2] });
  await source.subscriptions.replayParked(ORDERS, { only: [3] });
  const [store, server] = [await openStore(), await openServer()];
  expect((await byExport(source, store)).restored).toMatchObject([{ parked: 2, parkedAgain: 0 }]);
  expect(await parkedOf(store, ORDERS)).toEqual([[2, "cannot handle 2"]]);
  expect((await owed(store, ORDERS)).sort()).toEqual([6, 8]);
  expect((await byCopy(source, server)).restored).toMatchObject([{ parked: 2, parkedAgain: 1 }]);
  expect((await parkedOf(server, ORDERS)).map(([n]) => n)).toEqual([2, 6]);
});

test("a group on an emitted stream starts again, so its parked events come back as deliveries", async () => {
  const [source, target] = [await withOrders(), await openStore()];
  const mail = { stream: "mail", group: "g" };
  const router = 'fromStream("order-1").when({ $any: (_, e) => { emit("mail", "Sent", e.data); } });';
  await project(source, "router", router, { emit: true });
  await createWorked(source, mail, { until: 5, parked: [2] });
  expect((await byCopy(source, target)).restored).toMatchObject([{ parked: 0, parkedLeftOut: 1, mayRepeat: true }]);
  await settle(target);
  expect(await owed(target, mail)).toEqual([0, 2, 4, 6, 8]);
});

test("an export of the raw config and checkpoint streams is imported whole into a store without groups", async () => {
  const [source, target] = [await withOrders(), await withOrders()];
  await createWorked(source, ORDERS, { until: 7, parked: [] });
  const raw = ["$persistentSubscriptionConfig", checkpointStreamOf(ORDERS)];
  expect((await importTexts(target, await exportText(source, ...raw))).warnings).toEqual([]);
  expect(await owed(target, ORDERS)).toEqual([8]);
});

test("the target's own groups stay as they are, even if the raw config and checkpoint streams are imported", async () => {
  const [source, target] = [await withOrders(), await openStore()];
  await createWorked(source, ORDERS, { until: 7, parked: [2] });
  for (const group of ["g", "mine"])
    await target.subscriptions.create({ ...ORDERS, group }, { startFrom: "start", maxRetryCount: 1 });
  const raw = ["$persistentSubscriptionConfig", checkpointStreamOf(ORDERS)];
  expect((await importTexts(target, await exportText(source, ...raw))).warnings).toEqual([
    expect.stringContaining("would change the store's groups"),
  ]);
  const { omitted } = await copy(source, async () => target, { streams: raw });
  expect([...omitted.keys()]).toEqual(["subscription-state"]);
  expect(await byExport(source, target)).toMatchObject({ restored: [], existing: [ORDERS] });
  expect(await target.subscriptions.list()).toMatchObject(Array(2).fill({ config: { maxRetryCount: 1 }, parked: 0 }));
  expect(await owed(target, ORDERS)).toEqual([0, 2, 4, 6, 8]);
});

test("an interrupted copy is completed without doubling parked messages, and a refused group leaves nothing", async () => {
  const [source, target] = [await withOrders(), await openServer()];
  await createWorked(source, ORDERS, { until: 5, parked: [2] });
  const failingWith = (code) => ({
    info: () => target.info(),
    streams: target.streams,
    projections: target.projections,
    subscriptions: {
      list: () => target.subscriptions.list(),
      create: () => Promise.reject(new EstuiError(code, "No.")),
    },
  });
  expect((await byCopy(source, failingWith("access-denied"))).omitted).toEqual([{ ...ORDERS, reason: "No." }]);
  await expect(target.streams.info(checkpointStreamOf(ORDERS))).rejects.toMatchObject({ code: "stream-not-found" });
  await expect(byCopy(source, failingWith("unavailable"))).rejects.toMatchObject({ code: "unavailable" });
  await byCopy(source, target);
  expect([await parkedOf(target, ORDERS), await owed(target, ORDERS)]).toEqual([[[2, "cannot handle 2"]], [6, 8]]);
});

test("a checkpoint that was left in the target is not inherited", async () => {
  const [source, target] = [await withOrders(), await openStore()];
  await source.subscriptions.create(ORDERS, { startFrom: "start" });
  await writeCheckpoint(target, ORDERS, 3);
  await byExport(source, target);
  expect(await owed(target, ORDERS)).toEqual([0, 2, 4, 6, 8]);
});

test("an export may be split over files, and another store's export before it does not count as answered", async () => {
  const [source, other] = [await withOrders(), await openStore()];
  const category = { stream: "$ce-order", group: "g" };
  await createWorked(source, category, { until: 7 });
  await other.streams.append("order-3", numbered("Placed", 2, 100));
  const lines = (await exportText(source)).split(/(?<=\n)/);
  const [split, joined] = [await openStore(), await openStore()];
  await importTexts(split, lines.slice(0, 3).join(""), lines.slice(3).join(""));
  expect(await owed(split, category)).toEqual([7, 8, 9]);
  await importTexts(joined, (await exportText(other)) + lines.join(""));
  expect(await owed(joined, category)).toEqual([100, 101, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
});

describe("a damaged line of a group", () => {
  const line = (type, data) => JSON.stringify({ stream: "$estui-subscriptions", type, data: { ...ORDERS, ...data } });

  test.each([
    [line("$Other"), "must be $Subscription or $ParkedMessage"],
    [line("$Subscription"), '"config"'],
    [line("$Subscription", { config: {}, group: "" }), '"group"'],
    [line("$Subscription", { config: {}, filter: { on: "type", prefixes: "a" } }), '"filter"'],
    [line("$Subscription", { config: {}, lastAnswered: { id: "a", position: "7" } }), '"lastAnswered"'],
    [line("$ParkedMessage", { event: { stream: "a" } }), '"event"'],
  ])("is refused before anything is written: %#", async (text, cause) => {
    const error = await checkImport([fileOf(`{"stream":"a","type":"T"}\n${text}`)]).catch((thrown) => thrown);
    expect([error.code, error.message]).toEqual(["invalid", expect.stringContaining(cause)]);
    expect(error.message).toContain("line 2");
  });

  test("is reported if only its settings are wrong, or if the group of a parked message is missing", async () => {
    const text = `${line("$Subscription", { config: { maxRetryCount: "many" } })}\n${line("$ParkedMessage")}`;
    expect(await importTexts(await openStore(), text)).toMatchObject({
      restored: [],
      omitted: [{ ...ORDERS, reason: expect.stringContaining("maxRetryCount") }],
      warnings: [expect.stringContaining("no line of that group")],
    });
  });
});
