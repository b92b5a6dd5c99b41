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
  /** Each test has a category `c` of its own, so that the suite can run on a server that is in use. */
  async function open() {
    const backend = await BACKENDS[kind]();
    const { streams, projections } = backend;
    const c = `t${randomUUID().slice(0, 8)}`;
    const reaches = (name, health) => expect.poll(async () => healthOf(await projections.status(name))).toBe(health);
    async function create(name, source, options) {
      await projections.create(name, source, options);
      onTestFinished(() =>
        projections
          .stop(name)
          .then(() => projections.delete(name))
          .catch(() => {}),
      );
    }
    return { backend, streams, projections, c, reaches, create };
  }

  const counter = (c, step = 1) => `fromCategory('${c}').when({ $init: () => ({ n: 0 }), A(s) { s.n += ${step} } })`;

  test("bytes, ids and odd names come back exactly", async () => {
    const { backend, streams, c } = await open();
    const stream = `${c}-a/b #%2F 日本😀`;
    const events = [
      {
        type: "Long",
        isJson: true,
        data: Buffer.from('{ "id": 123456789012345678, "x":1.50 }'),
        metadata: Buffer.from("not json"),
      },
      { type: "größe", isJson: false, data: Buffer.from([0, 255, 27]), metadata: Buffer.alloc(0) },
    ].map((one) => ({ ...one, id: randomUUID() }));
    const { revision, position } = await streams.append(stream, events, "no-stream");
    const read = (await readAll(backend, stream)).map(recordOf);
    expect(read).toMatchObject(events.map((one, index) => ({ ...one, stream, revision: index })));
    expect([revision, position]).toEqual([1, read[1].position]);
    expect(Math.abs(read[0].created - Date.now())).toBeLessThan(600_000);
    expect(await streams.append(stream, events, "no-stream")).toMatchObject({ revision: 1 });
  });

  test("refusals have their codes", async () => {
    const { streams, c } = await open();
    const codeOf = (call) =>
      call.then(
        () => "done",
        ({ code, details }) => `${code} ${details.actualRevision ?? ""}`.trim(),
      );
    await streams.append(c, numbered("A", 2));
    expect(await codeOf(streams.append(c, [event("A")], 0))).toBe("wrong-revision 1");
    expect(await codeOf(streams.append(`${c}-none`, [event("A")], "exists"))).toBe("wrong-revision -1");
    expect(await codeOf(streams.delete(c, { expected: 0 }))).toBe("wrong-revision 1");
    expect(await codeOf(streams.append("", [event("A")]))).toBe("invalid");
    await streams.delete(c);
    expect(await codeOf(streams.info(c))).toBe("stream-not-found");
    await streams.delete(c, { hard: true });
    const calls = [streams.info(c), streams.append(c, [event("A")]), streams.metadata(c), streams.delete(c)];
    expect(await Promise.all(calls.map(codeOf))).toEqual(Array(4).fill("stream-deleted"));
  });

  test("pages join up in both directions, and metadata hides events", async () => {
    const { backend, streams, c } = await open();
    await streams.append(c, numbered("A", 9));
    await streams.setMetadata(c, '{"$tb":2,"owner":123456789012345678}');
    const revisions = async (options) => (await readAll(backend, c, options)).map((read) => read.event.revision);
    expect(await revisions({ count: 3 })).toEqual([2, 3, 4, 5, 6, 7, 8]);
    expect(await revisions({ count: 7, backwards: true })).toEqual([8, 7, 6, 5, 4, 3, 2]);
    expect(await streams.read(c, { from: 2, count: 7 })).toMatchObject({ atEnd: true });
    expect(await streams.info(c)).toMatchObject({ revision: 8, events: 7 });
    expect([await streams.metadata(c), await streams.metadata(`${c}-none`)]).toEqual([
      '{"$tb":2,"owner":123456789012345678}',
      undefined,
    ]);
  });

  test("$all is read from a position, with or without its event", async () => {
    const { backend, streams, c } = await open();
    await streams.append(c, numbered("A", 3));
    const from = (await readAll(backend, c))[1].event.position;
    const first = async (options) =>
      (await streams.read("$all", { from, count: 1, ...options })).events.map((read) => read.event.revision);
    const ways = [{}, { exclusive: true }, { backwards: true, count: 2 }, { backwards: true, exclusive: true }];
    expect(await Promise.all(ways.map(first))).toEqual([[1], [2], [1, 0], [0]]);
  });

  test("streams are listed by name, without those that are deleted", async () => {
    const { streams, c } = await open();
    for (const id of "cabd") await streams.append(`${c}-${id}`, numbered("A", id === "a" ? 2 : 1));
    await streams.delete(`${c}-c`);
    const list = async (options) => withCounts(streams, await streams.list({ count: 9, exhaustive: true, ...options }));
    const row = (id, revision = 0) => ({ stream: `${c}-${id}`, revision, events: revision + 1 });
    await expect.poll(() => list({ category: c })).toEqual([row("a", 1), row("b"), row("d")]);
    expect(await list({ filter: c.toUpperCase(), after: `${c}-b`, backwards: true })).toEqual([row("a", 1)]);
    await expect
      .poll(async () => (await list({ filter: `$ce-${c}`, scope: "system" })).map(({ stream }) => stream))
      .toEqual([`$ce-${c}`]);
  });

  test("streams are listed in natural and in recent order, by cursors that outlast writes and deletes", async () => {
    const { streams, c } = await open();
    for (const id of [10, 2, 1, 9]) await streams.append(`${c}-${id}`, [event("A")]);
    const list = (options) => streams.list({ count: 9, category: c, exhaustive: true, ...options });
    const ids = async (options) => (await list(options)).map(({ stream }) => Number(stream.slice(c.length + 1)));
    await expect.poll(() => ids({ order: "natural" })).toEqual([1, 2, 9, 10]);
    expect([await ids({}), await ids({ order: "recent" })]).toEqual([
      [1, 10, 2, 9],
      [9, 1, 2, 10],
    ]);
    expect(await ids({ order: "natural", backwards: true, count: 2 })).toEqual([10, 9]);
    expect(await ids({ order: "recent", backwards: true, count: 2 })).toEqual([10, 2]);
    expect(await ids({ order: "recent", filter: `${c}-1`.toUpperCase() })).toEqual([1, 10]);
    expect((await list({}))[0]).not.toHaveProperty("cursor");

    const [, two] = await list({ order: "natural" });
    const [nine, one] = await list({ order: "recent" });
    expect(nine.lastWrite).toBe((await streams.info(`${c}-9`)).lastWrite);
    await streams.append(`${c}-1`, [event("A")]);
    await streams.delete(`${c}-2`, { hard: true });
    expect(await ids({ order: "natural", after: two.cursor })).toEqual([9, 10]);
    expect(await ids({ order: "recent", after: one.cursor })).toEqual([10]);
    expect(await ids({ order: "recent", after: one.cursor, backwards: true })).toEqual([9, 1]);
  });

  test("categories are counted without deleted streams, and streams that have none are found", async () => {
    const { streams, c } = await open();
    for (const name of ["10-a", "10-b", "10-c", "9-a", "8-a", "x10", "x9", "9-b"])
      await streams.append(c + name, [event("A")]);
    for (const name of ["10-a", "10-b"]) await streams.delete(c + name);
    for (const name of ["8-a", "9-never"]) await streams.delete(c + name, { hard: true });
    await streams.append(`${c}10-b`, [event("A")]);
    const all = { count: 9, filter: c, exhaustive: true };
    const counts = async (options) =>
      (await streams.categories({ ...all, ...options })).map(
        (row) => `${row.category.slice(c.length)}: ${row.streams}`,
      );
    await expect.poll(() => counts({})).toEqual(["9: 2", "10: 2"]);
    expect(await counts({ order: "recent" })).toEqual(["10: 2", "9: 2"]);
    const [nine] = await streams.categories(all);
    expect([await counts({ after: nine.cursor }), await counts({ backwards: true, count: 1 })]).toEqual([
      ["10: 2"],
      ["10: 2"],
    ]);
    const without = async (order) =>
      (await streams.list({ ...all, order, withoutCategory: true })).map(({ stream }) => stream.slice(c.length));
    expect([await without(undefined), await without("natural"), await without("recent")]).toEqual([
      ["x10", "x9"],
      ["x9", "x10"],
      ["x9", "x10"],
    ]);
    const [none] = await streams.categories({ count: 1, exhaustive: true });
    expect([none.category, none.streams >= 2]).toEqual(["", true]);
    expect(await streams.readMoreNames()).toMatchObject({ isComplete: true });
  });

  test("a subscription waits for its stream, catches up and follows; one from the end only follows", async () => {
    const { backend, streams, c } = await open();
    const early = follow(backend, c);
    await expect.poll(() => early.isLive).toBe(true);
    await streams.append(c, numbered("A", 700));
    const [late, fromEnd] = [follow(backend, c, { after: 99 }), follow(backend, c, { after: "end" })];
    await expect.poll(() => late.isLive && fromEnd.isLive).toBe(true);
    await streams.append(c, numbered("A", 1));
    await expect
      .poll(() => [early.revisions, late.revisions, fromEnd.revisions])
      .toEqual([upTo(701), upTo(701).slice(100), [700]]);
    await backend.close();
    await Promise.all([early.ended, late.ended, fromEnd.ended]);
  });

  test("an import keeps the order across streams, and adds nothing twice", async () => {
    const { backend, streams, c } = await open();
    const events = numbered("A", 6).map((one, n) => ({ ...one, id: randomUUID(), stream: `${c}-${n % 3 === 0}` }));
    expect([await streams.import(events.slice(0, 4)), await streams.import(events)]).toEqual([4, 2]);
    await expect.poll(() => bodies(backend, `$ce-${c}`)).toEqual(upTo(6).map((n) => ({ n })));
  });

  test("a projection is taken through its life", async () => {
    const { backend, streams, projections, c, reaches, create } = await open();
    const name = `${c} a/b#ü?`;
    await streams.append(`${c}-1`, [event("A"), event("A"), event("Unhandled")]);
    await expect.poll(() => bodies(backend, `$ce-${c}`)).toHaveLength(3);
    await create(name, counter(c), { stopped: true, emit: true });
    await expect(projections.create(name, counter(c))).rejects.toMatchObject({ code: "name-taken" });
    expect([await projections.source(name), await projections.definition(name)]).toMatchObject([
      counter(c),
      { categories: [c], eventTypes: ["A"] },
    ]);
    await projections.start(name);
    await reaches(name, "caught-up");
    expect([await stateOf(backend, name), await projections.state(name, "unknown")]).toEqual([{ n: 2 }, undefined]);
    await expect(projections.delete(name)).rejects.toMatchObject({ code: "wrong-state" });
    await projections.stop(name);
    await streams.append(`${c}-1`, numbered("A", 3));
    await expect.poll(() => projections.status(name)).toMatchObject({ status: "Stopped", lag: 3 });
    await projections.start(name);
    await projections.update(name, counter(c, 10), { reset: true });
    await expect.poll(() => stateOf(backend, name)).toEqual({ n: 50 });
    expect((await projections.config(name)).emitEnabled).toBe(true);
    await projections.abort(name);
    await reaches(name, "stopped");
    await projections.stop(name);
    await projections.delete(name);
    await expect(projections.status(name)).rejects.toMatchObject({ code: "not-found" });
  });

  test("changing one setting keeps the other eight, and a running projection takes none", async () => {
    const { backend, projections, c, reaches, create } = await open();
    await create(c, counter(c), { stopped: true, emit: true, track: true });
    await configure(backend, c, { projectionExecutionTimeout: 900, maxAllowedWritesInFlight: 3 });
    const before = await projections.config(c);
    await configure(backend, c, { checkpointAfterMs: 2000 });
    expect(await projections.config(c)).toEqual({ ...before, checkpointAfterMs: 2000 });
    expect(before).toMatchObject({
      trackEmittedStreams: true,
      projectionExecutionTimeout: 900,
      pendingEventsThreshold: 5000,
    });
    await expect(configure(backend, c, { checkpointHandledThreshold: 0 })).rejects.toMatchObject({ code: "invalid" });
    await projections.start(c);
    await reaches(c, "caught-up");
    await expect(configure(backend, c, {})).rejects.toMatchObject({ code: "wrong-state" });
  });

  test("partitions, results, emitted streams and owners are told", async () => {
    const { streams, projections, c, reaches, create } = await open();
    for (const id of "ba") await streams.append(`${c}-${id}`, [event("A")]);
    const source = `fromCategory('${c}').foreachStream().when({ A(s, e) { s.n = 1; linkTo('${c}_out', e) } }).transformBy((s) => [s.n])`;
    await create(c, source, { emit: true, track: true });
    const partitions = [..."ab"].map((id) => ({ partition: `${c}-${id}`, state: '{"n":1}', result: "[1]" }));
    await expect.poll(() => projections.partitions(c, { count: 9 })).toEqual(partitions);
    await reaches(c, "caught-up");
    await expect
      .poll(() => projections.emitted(c, { count: 9 }))
      .toContainEqual(expect.objectContaining({ stream: `${c}_out`, events: 2, tracked: true }));
    expect([(await streams.info(`${c}_out`)).owner, (await streams.info(`${c}-a`)).owner]).toEqual([c, undefined]);
  });

  test("a fault and a one-time projection's end show in the list", async () => {
    const { streams, projections, c, reaches, create } = await open();
    await streams.append(c, [event("A")]);
    await create(`${c}f`, `fromStream('${c}').when({ A() { throw new Error('no good') } })`);
    await create(`${c}o`, `fromStream('${c}').when({ A: () => 1 })`, { mode: "OneTime" });
    await Promise.all([reaches(`${c}f`, "faulted"), reaches(`${c}o`, "completed")]);
    const listed = (await projections.list({ withLag: true })).filter(({ name }) => name.startsWith(c));
    expect(listed).toMatchObject([
      { stateReason: expect.stringContaining("no good"), lag: 1 },
      { mode: "OneTime", lag: 0 },
    ]);
  });

  test("one over the whole log catches up, though the log goes on with events that are not for it", async () => {
    const { backend, streams, c, reaches, create } = await open();
    await streams.append(`${c}-1`, [event(c), event("Other")]);
    await create(c, `fromAll().when({ $init: () => ({ n: 0 }), ${c}(s) { s.n++ } })`);
    await expect.poll(() => stateOf(backend, c)).toEqual({ n: 1 });
    await reaches(c, "caught-up");
  });

  test("a query is folded here, by the stream that holds each link, with deletes", async () => {
    const { backend, streams, c } = await open();
    await streams.append(c, [event("A")]);
    await streams.append(`${c}-links`, [{ type: "$>", isJson: false, data: Buffer.from(`0@${c}`) }]);
    await streams.append(`${c}-gone`, [event("A")]);
    await streams.delete(`${c}-gone`);
    await expect.poll(() => readAll(backend, `$ce-${c}`)).toHaveLength(3);
    const source = `fromCategory('${c}').foreachStream().when({ A: (s, e) => e.streamId, $deleted(s) { s.isGone = true } })`;
    expect(await collect(query(streams, source))).toMatchObject([
      { partition: `${c}-gone`, state: '{"isGone":true}' },
      { partition: `${c}-links`, state: `"${c}"` },
    ]);
  });
});
