// Runs the same tests against the embedded and the remote backend, which must behave alike.

import { randomUUID } from "node:crypto";
import { describe, expect, onTestFinished, test } from "vitest";
import { healthOf } from "../../src/model/projections/projection-status.ts";
import { recordOf } from "../../src/model/streams/events.ts";
import { query } from "../../src/ops/projections/query.ts";
import { withCounts } from "../../src/ops/streams/stream-counts.ts";
import { collect } from "../support/clients.ts";
import { follow, upTo } from "../support/follow.ts";
import { attach } from "../support/remote.ts";
import { serveStore } from "../support/server.ts";
import { bodies, configure, event, numbered, openStore, readAll, stateOf } from "../support/store.ts";

const BACKENDS = {
  embedded: () => openStore(),
  remote: async () => attach(process.env.ESTUI_TEST_URL || (await serveStore()).url),
};

describe.for(Object.keys(BACKENDS))("%s", (kind) => {
  /** Each test gets a unique `prefix` to use as its category, so that the suite can run on a server that is in use. */
  async function openBackend() {
    const backend = await BACKENDS[kind]();
    const { streams, projections } = backend;
    const prefix = `t${randomUUID().slice(0, 8)}`;
    const waitForHealth = (name, health) =>
      expect.poll(async () => healthOf(await projections.status(name))).toBe(health);
    async function create(name, source, options) {
      await projections.create(name, source, options);
      onTestFinished(() =>
        projections
          .stop(name)
          .then(() => projections.delete(name))
          .catch(() => {}),
      );
    }
    return { backend, streams, projections, prefix, waitForHealth, create };
  }

  const counter = (prefix, step = 1) =>
    `fromCategory('${prefix}').when({ $init: () => ({ n: 0 }), A(s) { s.n += ${step} } })`;

  test("returns bytes, ids and unusual stream names exactly as written", async () => {
    const { backend, streams, prefix } = await openBackend();
    const stream = `${prefix}-a/b #%2F 日本😀`;
    const events = [
      {
        type: "Long",
        isJson: true,
        data: Buffer.from('{ "id": 123456789012345678, "x":1.50 }'),
        metadata: Buffer.from("not json"),
      },
      { type: "größe", isJson: false, data: Buffer.from([0, 255, 27]), metadata: Buffer.alloc(0) },
    ].map((newEvent) => ({ ...newEvent, id: randomUUID() }));
    const { revision, position } = await streams.append(stream, events, "no-stream");
    const read = (await readAll(backend, stream)).map(recordOf);
    expect(read).toMatchObject(events.map((newEvent, index) => ({ ...newEvent, stream, revision: index })));
    expect([revision, position]).toEqual([1, read[1].position]);
    expect(Math.abs(read[0].created - Date.now())).toBeLessThan(600_000);
    expect(await streams.append(stream, events, "no-stream")).toMatchObject({ revision: 1 });
  });

  test("rejects invalid stream operations with the matching error codes", async () => {
    const { streams, prefix } = await openBackend();
    const codeOf = (call) =>
      call.then(
        () => "done",
        ({ code, details }) => `${code} ${details.actualRevision ?? ""}`.trim(),
      );
    await streams.append(prefix, numbered("A", 2));
    expect(await codeOf(streams.append(prefix, [event("A")], 0))).toBe("wrong-revision 1");
    expect(await codeOf(streams.append(`${prefix}-none`, [event("A")], "exists"))).toBe("wrong-revision -1");
    expect(await codeOf(streams.delete(prefix, { expected: 0 }))).toBe("wrong-revision 1");
    expect(await codeOf(streams.append("", [event("A")]))).toBe("invalid");
    await streams.delete(prefix);
    expect(await codeOf(streams.info(prefix))).toBe("stream-not-found");
    await streams.delete(prefix, { hard: true });
    const calls = [
      streams.info(prefix),
      streams.append(prefix, [event("A")]),
      streams.metadata(prefix),
      streams.delete(prefix),
    ];
    expect(await Promise.all(calls.map(codeOf))).toEqual(Array(4).fill("stream-deleted"));
  });

  test("reads consecutive pages in both directions, and hides truncated events", async () => {
    const { backend, streams, prefix } = await openBackend();
    await streams.append(prefix, numbered("A", 9));
    await streams.setMetadata(prefix, '{"$tb":2,"owner":123456789012345678}');
    const revisions = async (options) => (await readAll(backend, prefix, options)).map((read) => read.event.revision);
    expect(await revisions({ count: 3 })).toEqual([2, 3, 4, 5, 6, 7, 8]);
    expect(await revisions({ count: 7, backwards: true })).toEqual([8, 7, 6, 5, 4, 3, 2]);
    expect(await streams.read(prefix, { from: 2, count: 7 })).toMatchObject({ atEnd: true });
    expect(await streams.info(prefix)).toMatchObject({ revision: 8, events: 7 });
    expect([await streams.metadata(prefix), await streams.metadata(`${prefix}-none`)]).toEqual([
      '{"$tb":2,"owner":123456789012345678}',
      undefined,
    ]);
  });

  test("reads $all from a position, including or excluding the event there", async () => {
    const { backend, streams, prefix } = await openBackend();
    await streams.append(prefix, numbered("A", 3));
    const from = (await readAll(backend, prefix))[1].event.position;
    const first = async (options) =>
      (await streams.read("$all", { from, count: 1, ...options })).events.map((read) => read.event.revision);
    const optionSets = [{}, { exclusive: true }, { backwards: true, count: 2 }, { backwards: true, exclusive: true }];
    expect(await Promise.all(optionSets.map(first))).toEqual([[1], [2], [1, 0], [0]]);
  });

  test("lists streams by name, and leaves out deleted ones", async () => {
    const { streams, prefix } = await openBackend();
    for (const id of "cabd") await streams.append(`${prefix}-${id}`, numbered("A", id === "a" ? 2 : 1));
    await streams.delete(`${prefix}-c`);
    const list = async (options) => withCounts(streams, await streams.list({ count: 9, exhaustive: true, ...options }));
    const row = (id, revision = 0) => ({ stream: `${prefix}-${id}`, revision, events: revision + 1 });
    await expect.poll(() => list({ category: prefix })).toEqual([row("a", 1), row("b"), row("d")]);
    expect(await list({ filter: prefix.toUpperCase(), after: `${prefix}-b`, backwards: true })).toEqual([row("a", 1)]);
    await expect
      .poll(async () => (await list({ filter: `$ce-${prefix}`, scope: "system" })).map(({ stream }) => stream))
      .toEqual([`$ce-${prefix}`]);
  });

  test("lists streams in natural and recent order, with cursors that survive writes and deletes", async () => {
    const { streams, prefix } = await openBackend();
    for (const id of [10, 2, 1, 9]) await streams.append(`${prefix}-${id}`, [event("A")]);
    const list = (options) => streams.list({ count: 9, category: prefix, exhaustive: true, ...options });
    const ids = async (options) => (await list(options)).map(({ stream }) => Number(stream.slice(prefix.length + 1)));
    await expect.poll(() => ids({ order: "natural" })).toEqual([1, 2, 9, 10]);
    expect([await ids({}), await ids({ order: "recent" })]).toEqual([
      [1, 10, 2, 9],
      [9, 1, 2, 10],
    ]);
    expect(await ids({ order: "natural", backwards: true, count: 2 })).toEqual([10, 9]);
    expect(await ids({ order: "recent", backwards: true, count: 2 })).toEqual([10, 2]);
    expect(await ids({ order: "recent", filter: `${prefix}-1`.toUpperCase() })).toEqual([1, 10]);
    expect((await list({}))[0]).not.toHaveProperty("cursor");

    const [, two] = await list({ order: "natural" });
    const [nine, streamOne] = await list({ order: "recent" });
    expect(nine.lastWrite).toBe((await streams.info(`${prefix}-9`)).lastWrite);
    await streams.append(`${prefix}-1`, [event("A")]);
    await streams.delete(`${prefix}-2`, { hard: true });
    expect(await ids({ order: "natural", after: two.cursor })).toEqual([9, 10]);
    expect(await ids({ order: "recent", after: streamOne.cursor })).toEqual([10]);
    expect(await ids({ order: "recent", after: streamOne.cursor, backwards: true })).toEqual([9, 1]);
  });

  test("counts categories without deleted streams, and lists streams that have no category", async () => {
    const { streams, prefix } = await openBackend();
    for (const name of ["10-a", "10-b", "10-c", "9-a", "8-a", "x10", "x9", "9-b"])
      await streams.append(prefix + name, [event("A")]);
    for (const name of ["10-a", "10-b"]) await streams.delete(prefix + name);
    for (const name of ["8-a", "9-never"]) await streams.delete(prefix + name, { hard: true });
    await streams.append(`${prefix}10-b`, [event("A")]);
    const all = { count: 9, filter: prefix, exhaustive: true };
    const counts = async (options) =>
      (await streams.categories({ ...all, ...options })).map(
        (row) => `${row.category.slice(prefix.length)}: ${row.streams}`,
      );
    await expect.poll(() => counts({})).toEqual(["9: 2", "10: 2"]);
    expect(await counts({ order: "recent" })).toEqual(["10: 2", "9: 2"]);
    const [nine] = await streams.categories(all);
    expect([await counts({ after: nine.cursor }), await counts({ backwards: true, count: 1 })]).toEqual([
      ["10: 2"],
      ["10: 2"],
    ]);
    const listUncategorised = async (order) =>
      (await streams.list({ ...all, order, withoutCategory: true })).map(({ stream }) => stream.slice(prefix.length));
    expect([
      await listUncategorised(undefined),
      await listUncategorised("natural"),
      await listUncategorised("recent"),
    ]).toEqual([
      ["x10", "x9"],
      ["x9", "x10"],
      ["x9", "x10"],
    ]);
    const [none] = await streams.categories({ count: 1, exhaustive: true });
    expect([none.category, none.streams >= 2]).toEqual(["", true]);
    expect(await streams.readMoreNames()).toMatchObject({ isComplete: true });
  });

  test("subscribes to a stream before it exists, after a revision and from the end", async () => {
    const { backend, streams, prefix } = await openBackend();
    const early = follow(backend, prefix);
    await expect.poll(() => early.isLive).toBe(true);
    await streams.append(prefix, numbered("A", 700));
    const [late, fromEnd] = [follow(backend, prefix, { after: 99 }), follow(backend, prefix, { after: "end" })];
    await expect.poll(() => late.isLive && fromEnd.isLive).toBe(true);
    await streams.append(prefix, numbered("A", 1));
    await expect
      .poll(() => [early.revisions, late.revisions, fromEnd.revisions])
      .toEqual([upTo(701), upTo(701).slice(100), [700]]);
    await backend.close();
    await Promise.all([early.ended, late.ended, fromEnd.ended]);
  });

  test("imports events in order across streams, and skips those already imported", async () => {
    const { backend, streams, prefix } = await openBackend();
    const events = numbered("A", 6).map((newEvent, n) => ({
      ...newEvent,
      id: randomUUID(),
      stream: `${prefix}-${n % 3 === 0}`,
    }));
    expect([await streams.import(events.slice(0, 4)), await streams.import(events)]).toEqual([4, 2]);
    await expect.poll(() => bodies(backend, `$ce-${prefix}`)).toEqual(upTo(6).map((n) => ({ n })));
  });

  test("creates, starts, stops, updates, aborts and deletes a projection", async () => {
    const { backend, streams, projections, prefix, waitForHealth, create } = await openBackend();
    const name = `${prefix} a/b#ü?`;
    await streams.append(`${prefix}-1`, [event("A"), event("A"), event("Unhandled")]);
    await expect.poll(() => bodies(backend, `$ce-${prefix}`)).toHaveLength(3);
    await create(name, counter(prefix), { stopped: true, emit: true });
    await expect(projections.create(name, counter(prefix))).rejects.toMatchObject({ code: "name-taken" });
    expect([await projections.source(name), await projections.definition(name)]).toMatchObject([
      counter(prefix),
      { categories: [prefix], eventTypes: ["A"] },
    ]);
    await projections.start(name);
    await waitForHealth(name, "caught-up");
    expect([await stateOf(backend, name), await projections.state(name, "unknown")]).toEqual([{ n: 2 }, undefined]);
    await expect(projections.delete(name)).rejects.toMatchObject({ code: "wrong-state" });
    await projections.stop(name);
    await streams.append(`${prefix}-1`, numbered("A", 3));
    await expect.poll(() => projections.status(name)).toMatchObject({ status: "Stopped", lag: 3 });
    await projections.start(name);
    await projections.update(name, counter(prefix, 10), { reset: true });
    await expect.poll(() => stateOf(backend, name)).toEqual({ n: 50 });
    expect((await projections.config(name)).emitEnabled).toBe(true);
    await projections.abort(name);
    await waitForHealth(name, "stopped");
    await projections.stop(name);
    await projections.delete(name);
    await expect(projections.status(name)).rejects.toMatchObject({ code: "not-found" });
  });

  test("changes one setting without affecting the others, and rejects changes while running", async () => {
    const { backend, projections, prefix, waitForHealth, create } = await openBackend();
    await create(prefix, counter(prefix), { stopped: true, emit: true, track: true });
    await configure(backend, prefix, { projectionExecutionTimeout: 900, maxAllowedWritesInFlight: 3 });
    const before = await projections.config(prefix);
    await configure(backend, prefix, { checkpointAfterMs: 2000 });
    expect(await projections.config(prefix)).toEqual({ ...before, checkpointAfterMs: 2000 });
    expect(before).toMatchObject({
      trackEmittedStreams: true,
      projectionExecutionTimeout: 900,
      pendingEventsThreshold: 5000,
    });
    await expect(configure(backend, prefix, { checkpointHandledThreshold: 0 })).rejects.toMatchObject({
      code: "invalid",
    });
    await projections.start(prefix);
    await waitForHealth(prefix, "caught-up");
    await expect(configure(backend, prefix, {})).rejects.toMatchObject({ code: "wrong-state" });
  });

  test("reports partitions, results, emitted streams and their owners", async () => {
    const { streams, projections, prefix, waitForHealth, create } = await openBackend();
    for (const id of "ba") await streams.append(`${prefix}-${id}`, [event("A")]);
    const source = `fromCategory('${prefix}').foreachStream().when({ A(s, e) { s.n = 1; linkTo('${prefix}_out', e) } }).transformBy((s) => [s.n])`;
    await create(prefix, source, { emit: true, track: true });
    const partitions = [..."ab"].map((id) => ({ partition: `${prefix}-${id}`, state: '{"n":1}', result: "[1]" }));
    await expect.poll(() => projections.partitions(prefix, { count: 9 })).toEqual(partitions);
    await waitForHealth(prefix, "caught-up");
    await expect
      .poll(() => projections.emitted(prefix, { count: 9 }))
      .toContainEqual(expect.objectContaining({ stream: `${prefix}_out`, events: 2, tracked: true }));
    expect([(await streams.info(`${prefix}_out`)).owner, (await streams.info(`${prefix}-a`)).owner]).toEqual([
      prefix,
      undefined,
    ]);
  });

  test("lists a faulted projection and a completed one-time projection", async () => {
    const { streams, projections, prefix, waitForHealth, create } = await openBackend();
    await streams.append(prefix, [event("A")]);
    await create(`${prefix}f`, `fromStream('${prefix}').when({ A() { throw new Error('no good') } })`);
    await create(`${prefix}o`, `fromStream('${prefix}').when({ A: () => 1 })`, { mode: "OneTime" });
    await Promise.all([waitForHealth(`${prefix}f`, "faulted"), waitForHealth(`${prefix}o`, "completed")]);
    const listed = (await projections.list({ withLag: true })).filter(({ name }) => name.startsWith(prefix));
    expect(listed).toMatchObject([
      { stateReason: expect.stringContaining("no good"), lag: 1 },
      { mode: "OneTime", lag: 0 },
    ]);
  });

  test("reports a fromAll projection as caught up when the log ends with events that it does not handle", async () => {
    const { backend, streams, prefix, waitForHealth, create } = await openBackend();
    await streams.append(`${prefix}-1`, [event(prefix), event("Other")]);
    await create(prefix, `fromAll().when({ $init: () => ({ n: 0 }), ${prefix}(s) { s.n++ } })`);
    await expect.poll(() => stateOf(backend, prefix)).toEqual({ n: 1 });
    await waitForHealth(prefix, "caught-up");
  });

  test("runs a query locally, partitions links by the stream that holds them, and handles deletes", async () => {
    const { backend, streams, prefix } = await openBackend();
    await streams.append(prefix, [event("A")]);
    await streams.append(`${prefix}-links`, [{ type: "$>", isJson: false, data: Buffer.from(`0@${prefix}`) }]);
    await streams.append(`${prefix}-gone`, [event("A")]);
    await streams.delete(`${prefix}-gone`);
    await expect.poll(() => readAll(backend, `$ce-${prefix}`)).toHaveLength(3);
    const source = `fromCategory('${prefix}').foreachStream().when({ A: (s, e) => e.streamId, $deleted(s) { s.isGone = true } })`;
    expect(await collect(query(streams, source))).toMatchObject([
      { partition: `${prefix}-gone`, state: '{"isGone":true}' },
      { partition: `${prefix}-links`, state: `"${prefix}"` },
    ]);
  });
});
