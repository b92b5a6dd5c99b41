import { describe, expect, onTestFinished, test } from "vitest";
import { json, park, skip, startConsumer } from "../../src/index.ts";
import { startEngine } from "../support/engine-process.ts";
import { parkedMessages } from "../support/parked-messages.ts";
import { attach } from "../support/remote.ts";
import { serveStore } from "../support/server.ts";
import { event, numbered, openStore } from "../support/store.ts";

const ID = { stream: "jobs", group: "workers" };

function start(backend, options) {
  const consumer = startConsumer(backend, { ...ID, ...options });
  onTestFinished(() => consumer.stop().catch(() => {}));
  return consumer;
}

const reasons = async (backend, id = ID) => (await parkedMessages(backend, id)).map(({ reason }) => reason);

const BACKENDS = {
  "the process that runs the store": () => openStore(),
  "a store that is run elsewhere": async () => openStore({ path: (await openStore()).path, runEngine: false }),
  "a server": async () => attach((await serveStore()).url),
};

describe.each(Object.entries(BACKENDS))("on %s", (_name, open) => {
  test("a return acks, a throw retries and then parks with its message, and park and skip act at once", async () => {
    const store = await open();
    await store.subscriptions.create(ID, { startFrom: "start", maxRetryCount: 2 });
    await store.streams.append(
      "jobs",
      ["Fine", "Flaky", "Broken", "Parked", "Skipped"].map((type) => event(type)),
    );
    const attempts = {};
    const errors = [];
    start(store, {
      onError: (error, message) => errors.push(`${message.type}: ${error.message}`),
      handle({ type, retryCount }) {
        attempts[type] = [...(attempts[type] ?? []), retryCount];
        if (type === "Broken" || (type === "Flaky" && retryCount === 0)) throw new Error(`failure ${retryCount}`);
        if (type === "Skipped") throw skip();
        return type === "Parked" ? park("not for us") : "any other value";
      },
    });
    await expect.poll(() => reasons(store)).toEqual(["not for us", "failure 2"]);
    await expect.poll(() => store.subscriptions.status(ID)).toMatchObject({ lag: 0, inFlight: 0 });
    expect(attempts).toEqual({ Fine: [0], Flaky: [0, 1], Broken: [0, 1, 2], Parked: [0], Skipped: [0] });
    expect(errors).toEqual(["Flaky: failure 0", "Broken: failure 0", "Broken: failure 1", "Broken: failure 2"]);
  });

  test("the consumer reconnects after an update and follows the new retry limit, and fails after a delete", async () => {
    const store = await open();
    await store.subscriptions.create(ID, { maxRetryCount: 0, checkPointLowerBound: 1, checkPointUpperBound: 1 });
    const consumer = start(store, { handle: ({ retryCount }) => Promise.reject(`failure ${retryCount}`) });
    await store.streams.append("jobs", [event("Broken")]);
    await expect.poll(() => store.subscriptions.status(ID)).toMatchObject({ parked: 1, checkpoint: 0 });
    await store.subscriptions.update(ID, { ...(await store.subscriptions.status(ID)).config, maxRetryCount: 3 });
    await store.streams.append("jobs", [event("Broken")]);
    await expect.poll(() => reasons(store)).toEqual(["failure 0", "failure 3"]);
    const failure = expect(consumer.done).rejects.toMatchObject({ code: "not-found" });
    await store.subscriptions.delete(ID);
    await failure;
  });

  test("stopping answers the current message, and leaves the others to the next consumer", async () => {
    const store = await open();
    await store.subscriptions.create(ID, { startFrom: "start" });
    await store.streams.append("jobs", numbered("Job", 3));
    const handled = [];
    const stopper = new AbortController();
    const handle = async ({ data }) => {
      stopper.abort();
      handled.push(await Promise.resolve(data.n));
    };
    await start(store, { signal: stopper.signal, handle }).done;
    expect(handled).toEqual([0]);
    start(store, { handle });
    await expect.poll(() => handled).toEqual([0, 1, 2]);
  });

  test("closing the store ends a consumer without an error, even while it handles a message", async () => {
    const store = await open();
    await store.subscriptions.create(ID, { startFrom: "start" });
    await store.streams.append("jobs", numbered("Job", 3));
    await expect(start(store, { handle: () => store.close() }).done).resolves.toBeUndefined();
  });
});

test("a consumer misses nothing when the process that runs the store is killed and another takes over", async () => {
  const store = await openStore({ runEngine: false });
  await store.subscriptions.create(ID, { startFrom: "start" });
  await store.streams.append("jobs", numbered("Job", 30));
  const engine = startEngine(store.path);
  await expect.poll(async () => (await store.info()).engine).toBe("another-process");
  const handled = new Set();
  const errors = [];
  start(store, {
    onError: (error) => errors.push(error.code),
    async handle({ data }) {
      if (data.n === 5 && !handled.has(5)) await engine.kill().then(() => openStore({ path: store.path }));
      handled.add(data.n);
    },
  });
  await expect.poll(() => handled.size).toBe(30);
  expect(errors).toEqual(["consumer-dropped"]);
});

test("a message that cannot be decoded is parked at once, and an unknown type only if strict", async () => {
  const store = await openStore();
  await store.streams.append("jobs", [event("Job", { n: "one" }), event("Other"), event("Job", { n: 2 })]);
  const registry = { Job: json(({ n }) => (typeof n === "number" ? n : JSON.parse("{"))) };
  for (const [strict, parked] of [
    [true, [/JSON/, /"Other" is not in the consumer's registry/]],
    [false, [/JSON/]],
  ]) {
    const id = { ...ID, group: `strict-${strict}` };
    const handled = [];
    await store.subscriptions.create(id, { startFrom: "start" });
    start(store, { ...id, registry, strict, handle: ({ data }) => handled.push(data) });
    await expect.poll(() => store.subscriptions.status(id)).toMatchObject({ lag: 0, sent: 3, parked: parked.length });
    expect([handled, await reasons(store, id)]).toEqual([[2], parked.map((reason) => expect.stringMatching(reason))]);
  }
});

test("unresolved links are parked even if not strict, and a group on $all gets only users' events", async () => {
  const store = await openStore();
  await store.streams.append("order-1", [event("Placed")]);
  await store.streams.setMetadata("order-1", "{}");
  await store.streams.append("order-1", [event("Paid")]);
  const [category, all] = ["$ce-order", "$all"].map((stream) => ({ ...ID, stream }));
  const handled = [];
  const handle = ({ type }) => handled.push(type);
  for (const id of [category, all]) await store.subscriptions.create(id, { startFrom: "start" });
  start(store, { ...category, registry: ["Placed"], strict: false, handle });
  await expect.poll(() => reasons(store, category)).toEqual(Array(2).fill(expect.stringContaining("resolveLinkTos")));
  start(store, { ...all, handle });
  await expect.poll(() => store.subscriptions.status(all)).toMatchObject({ lag: 0, parked: 0, consumers: [{}] });
  expect(handled).toEqual(["Placed", "Paid"]);
});

test("a missing group or a bad option is reported with its cause", async () => {
  const store = await openStore();
  await expect(start(store, { handle() {} }).done).rejects.toMatchObject({ code: "not-found" });
  expect(() => start(store, {})).toThrow("handle");
  expect(() => start(store, { handle() {}, group: undefined })).toThrow("a stream and a group");
  expect(() => start(store, { handle() {}, bufferSize: 0 })).toThrow("bufferSize");
});
