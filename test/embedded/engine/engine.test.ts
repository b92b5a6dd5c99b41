import { describe, expect, test } from "vitest";
import { bodies, numbered, openStore, project, settle, stateOf } from "../../support/store.ts";
import { COUNT, COUNT_AND_EMIT, openStoreWithEvents, readEventTypes } from "./counting.ts";

describe("engine options", () => {
  test.for([
    ["All", { n: 1 }, 1],
    ["System", undefined, 1],
    ["None", undefined, 0],
  ])("runProjections %s decides whether user and system projections run", async ([runProjections, state, indexed]) => {
    const store = await openStoreWithEvents(1, { runProjections });
    await project(store, "p", COUNT);
    expect(await stateOf(store, "p")).toEqual(state);
    expect(await store.streams.list({ count: 9, scope: "system", filter: "$et-" })).toHaveLength(indexed);
  });

  test("without startStandardProjections a new store's system projections are stopped", async () => {
    const store = await openStoreWithEvents(1, { startStandardProjections: false });
    expect((await store.projections.list()).map(({ status }) => status)).toEqual(Array(5).fill("Stopped"));
    await expect(store.streams.info("$et-A")).rejects.toMatchObject({ code: "stream-not-found" });
  });

  test.for([
    [true, expect.stringContaining("Event number 1 was expected in the stream in, but 3 came")],
    [false, ""],
  ])("faultOutOfOrder %s decides whether a gap in revisions is a fault", async ([faultOutOfOrder, stateReason]) => {
    const store = await openStoreWithEvents(1, { faultOutOfOrder });
    await project(store, "p", COUNT);
    await store.projections.stop("p");
    await store.streams.append("in", numbered("A", 3));
    await store.streams.setMetadata("in", '{"$maxCount":1}');
    await store.projections.start("p");
    await settle(store);
    expect(await store.projections.status("p")).toMatchObject({ stateReason });
  });

  test.for([
    [undefined, "Running", 1],
    ["Legacy", "Running", 0],
    ["Interpreted", "Faulted", 0],
  ])("dialect %s decides whether legacy features load, and with what warnings", async ([dialect, status, warnings]) => {
    const store = await openStore({ dialect });
    const sources = [
      "options({ producesResults: true }); fromAll()",
      "fromStreamsMatching(() => true)",
      "options({ reorderEvents: true }); fromStreams('a', 'b')",
    ];
    for (const source of sources) {
      expect(await project(store, source, source)).toMatchObject({ status });
      expect((await store.projections.log(source)).filter(({ level }) => level === "warning")).toHaveLength(warnings);
    }
  });

  test("statsPeriodSeconds appends statistics that are kept for a day", async () => {
    const store = await openStore({ statsPeriodSeconds: 0.01 });
    const stream = "$stats-127.0.0.1:2113";
    await expect.poll(() => readEventTypes(store, stream)).toContain("$statsCollected");
    expect((await bodies(store, stream))[0]).toMatchObject({ "proc-id": process.pid });
    expect(await store.streams.metadata(stream)).toBe('{"$maxAge":86400}');
  });
});

describe("two backends on one file", () => {
  test("commands, their errors, statistics and state pass through the database", async () => {
    const lockHolder = await openStoreWithEvents(2);
    const other = await openStore({ path: lockHolder.path });
    expect([(await lockHolder.info()).engine, (await other.info()).engine]).toEqual([
      "this-process",
      "another-process",
    ]);
    await other.projections.create("p", COUNT, undefined);
    await settle(other);
    expect(await stateOf(other, "p")).toEqual({ n: 2 });
    await expect(other.projections.delete("p")).rejects.toMatchObject({ code: "wrong-state" });
    await other.projections.stop("p");
    expect(await lockHolder.projections.status("p")).toMatchObject({ status: "Stopped", lastCheckpoint: "in: 1" });
  });

  test("a suspended backend hands the projections over, and can take them back after it resumes", async () => {
    const first = await openStoreWithEvents(1);
    await project(first, "p", COUNT_AND_EMIT, { emit: true });
    const second = await openStore({ path: first.path });
    await first.suspend();
    await expect.poll(async () => (await second.info()).engine).toBe("this-process");
    await first.resume();
    await second.close();
    await first.streams.append("in", numbered("A", 1));
    await expect.poll(() => bodies(first, "out")).toEqual([{ n: 0 }, { n: 1 }]);
  });
});
