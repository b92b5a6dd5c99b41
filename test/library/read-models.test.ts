import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import {
  foldProjection,
  fromAll,
  fromCategory,
  fromFunction,
  fromStream,
  group,
  json,
  openStore,
  race,
  readModel,
} from "../../src/index.ts";
import { listReadModels } from "../../src/ops/read-models/checkpoints.ts";
import { serveStore } from "../support/server.ts";
import { temporaryFolder } from "../support/store.ts";

async function open(target = ":memory:") {
  const store = await openStore(target);
  onTestFinished(() => store.close());
  return store;
}

const numberedEvents = (count, from = 0) =>
  Array.from({ length: count }, (_, n) => ({ type: "A", data: { n: from + n } }));

function recordingModel(options) {
  const seen = [];
  const handle = async (event) => {
    await options.check?.(event);
    seen.push(event.data.n);
  };
  return Object.assign(readModel({ ...options, handle }), { seen });
}

const functionSource = (count) =>
  fromFunction((after = -1) =>
    numberedEvents(count)
      .map((row, cursor) => ({ ...row, cursor }))
      .slice(after + 1),
  );

describe.for(["embedded", "remote"])("on the %s backend", (kind) => {
  const openBackend = async () => open(kind === "remote" ? (await serveStore()).url : ":memory:");

  test("runOnce handles one page, and run follows until it is aborted", async () => {
    const store = await openBackend();
    const model = recordingModel({ source: fromStream(store, "s", { pageSize: 2, after: 0 }) });
    expect(await model.runOnce()).toEqual({
      name: expect.stringMatching(/^read-model-\d+$/),
      last: undefined,
      hadEvents: false,
    });
    await store.append("s", numberedEvents(4));
    expect([(await model.runOnce()).hadEvents, [...model.seen]]).toEqual([true, [1, 2]]);
    const controller = new AbortController();
    const running = model.run(controller.signal);
    expect((await model.runOnce()).error.message).toContain("running already");
    await store.append("s", numberedEvents(1, 4));
    await expect.poll(() => model.seen).toEqual([1, 2, 3, 4]);
    controller.abort();
    expect(await running).toEqual({ name: model.name, last: expect.objectContaining({ revision: 4 }) });
  });

  test("$all and a category yield only user events, and writing a checkpoint does not trigger another", async () => {
    const store = await openBackend();
    await store.append("s-gone", numberedEvents(1));
    await store.streams.delete("s-gone");
    await store.append("s-1", numberedEvents(1, 1));
    const allModel = recordingModel({
      name: "whole",
      source: fromAll(store, { pageSize: 3 }),
      registry: ["A"],
      checkpoint: store,
    });
    const categoryModel = recordingModel({ source: fromCategory(store, "s"), registry: ["A"] });
    expect((await race({}, allModel, categoryModel)).map(({ error }) => error)).toEqual([undefined, undefined]);
    expect([allModel.seen, categoryModel.seen]).toEqual([[0, 1], [1]]);
    await store.append("s-1", numberedEvents(3));
    expect(await listReadModels(store.streams)).toMatchObject([{ name: "whole", source: "$all", lag: 3 }]);
  });
});

test("a failed run returns the last handled event, and the next run resumes after it", async () => {
  let isBroken = true;
  const model = recordingModel({
    source: functionSource(4),
    check: ({ cursor }) => isBroken && cursor === 2 && Promise.reject(new Error("no")),
  });
  expect(await model.runToEnd()).toMatchObject({ last: { cursor: 1 }, error: { message: "no" } });
  isBroken = false;
  expect([(await model.runToEnd()).error, model.seen]).toEqual([undefined, [0, 1, 2, 3]]);
});

test("an unregistered type is an error unless strict is off, and a decoder's failure always is", async () => {
  const store = await open();
  await store.append("s", [{ type: "Raw", data: Uint8Array.of(7) }, { type: "toString" }, ...numberedEvents(1)]);
  const registry = { A: json(), Raw: ({ bytes }) => ({ n: bytes[0] }) };
  const source = fromStream(store, "s");
  const models = [{ registry }, { registry, strict: false }, {}].map((options) =>
    recordingModel({ source, ...options }),
  );
  const errors = (await race({}, ...models)).map(({ error }) => error?.message);
  expect(errors).toEqual([
    expect.stringContaining('"toString" is not in the registry'),
    undefined,
    expect.stringContaining("not valid JSON"),
  ]);
  expect(models.map(({ seen }) => seen)).toEqual([[7], [7, 0], []]);
});

test("a function source is polled, and is rejected if its cursors do not increase", async () => {
  let polls = 0;
  const model = recordingModel({
    source: fromFunction(() => (++polls === 3 ? [{ cursor: 1, type: "A", data: { n: 9 } }] : [])),
    pace: 1,
  });
  const running = group({}, model);
  await expect.poll(() => model.seen).toEqual([9]);
  expect((await running.stop())[0].error).toBeUndefined();
  const stuck = recordingModel({ source: fromFunction(() => [{ cursor: 1, type: "A", data: { n: 1 } }]) });
  expect([(await stuck.runToEnd()).error.message, stuck.seen]).toEqual([expect.stringContaining("must increase"), [1]]);
});

test("a checkpoint lets a model resume after a restart, on the same source only", async () => {
  const path = join(temporaryFolder(), "store.db");
  const first = await open(path);
  await first.append("s", numberedEvents(5));
  const failAtRevision3 = ({ revision }) => revision === 3 && Promise.reject(new Error("no"));
  await recordingModel({
    name: "m",
    source: fromStream(first, "s"),
    checkpoint: first,
    check: failAtRevision3,
  }).runToEnd();
  expect(await listReadModels(first.streams)).toMatchObject([{ name: "m", lag: 2 }]);
  await first.close();
  const store = await open(path);
  const resumed = recordingModel({ name: "m", source: fromStream(store, "s"), checkpoint: store });
  await resumed.runToEnd();
  expect(resumed.seen).toEqual([3, 4]);
  expect((await recordingModel({ name: "m", source: fromAll(store), checkpoint: store }).runOnce()).error.code).toBe(
    "wrong-state",
  );
  expect(() => recordingModel({ source: functionSource(1), checkpoint: store })).toThrow("needs a name");
});

test("a group reports a failure while the other models keep running, and stop waits for a handler", async () => {
  const failures = [];
  const releases = [];
  const slow = recordingModel({
    source: functionSource(2),
    check: () => new Promise((resolve) => releases.push(resolve)),
  });
  const running = group(
    { onFailure: ({ name }) => failures.push(name) },
    recordingModel({ name: "bad", source: functionSource(1), check: () => Promise.reject(1) }),
    slow,
  );
  await expect.poll(() => failures).toEqual(["bad"]);
  const stopped = running.stop();
  releases[0]();
  expect([(await stopped).map(({ error }) => error), slow.seen]).toEqual([[1, undefined], [0]]);
});

test("cancelOnError ends a race that would otherwise never finish", async () => {
  const endless = recordingModel({ source: fromFunction((after = 0) => [{ cursor: after + 1, type: "A", data: {} }]) });
  const results = await race(
    { cancelOnError: true },
    endless,
    recordingModel({ source: functionSource(1), check: () => Promise.reject(1) }),
  );
  expect(results.map(({ error }) => error)).toEqual([undefined, 1]);
});

test("foldProjection returns partitions, results and links, and throws a fault with its line and event", async () => {
  const events = ["s-1", "s-2", "s-1"].map((stream) => ({ stream, type: "A" }));
  const source =
    "fromCategory('s').foreachStream().when({ $init: () => 0, A(n, e) { log(n); linkTo('all', e); return n + 1 } }).filterBy(n => n > 1)";
  expect(await foldProjection(source, events)).toMatchObject({
    partitions: { "s-1": { state: 2, result: 2 }, "s-2": { state: 1, result: undefined } },
    emitted: ["0@s-1", "0@s-2", "1@s-1"].map((data) => ({ stream: "all", type: "$>", data })),
    logs: ["0", "0", "1"],
  });
  await expect(foldProjection("fromAll().when({ A(s) { s.a.b } })", events)).rejects.toThrow(
    /line 1, .* at event 0@s-1/,
  );
});
