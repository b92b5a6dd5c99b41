import { existsSync, rmSync } from "node:fs";
import Sqlite from "better-sqlite3";
import { expect, onTestFinished, test, vi } from "vitest";
import { Fence, FenceError } from "../../../src/embedded/engine/fence.ts";
import { Database } from "../../../src/embedded/store/database.ts";
import { openFile } from "../../../src/embedded/store/open-file.ts";
import { freezeProcess, startEngine } from "../../support/engine-process.ts";
import { upTo } from "../../support/follow.ts";
import { damageIn, oldStore } from "../../support/maintenance.ts";
import { bodies, numbered, openStore, project, settle } from "../../support/store.ts";

const COPY = "fromStream('in').when({ A(s, e) { emit('out', 'B', e.body) } })";
const expectedCopies = (count) => upTo(count).map((n) => ({ n }));
const engineLocationOf = async (store) => (await store.info()).engine;

test("writes each emit once when the lock file is deleted while one engine runs and another waits", async () => {
  const first = await openStore();
  const second = await openStore({ path: first.path });
  await project(first, "p", COPY, { emit: true });
  for (let round = 0; round < 10; round++) {
    rmSync(`${first.path}-lock`);
    const appended = first.streams.append("in", numbered("A", 200, 200 * round));
    await [first, second][round % 2].projections.start("p");
    await appended;
    await settle(first);
  }
  expect(await bodies(first, "out")).toEqual(expectedCopies(2000));
  expect([await engineLocationOf(first), await engineLocationOf(second)].sort()).toEqual([
    "another-process",
    "this-process",
  ]);
});

test("an engine that was frozen while another took over writes nothing on resuming, until it gets the lock again", async () => {
  const store = await openStore({ runEngine: false });
  await project(store, "p", COPY, { emit: true });
  const engine = startEngine(store.path);
  await store.streams.append("in", numbered("A", 1));
  await expect.poll(() => bodies(store, "out").catch(() => [])).toEqual(expectedCopies(1));
  await freezeProcess(engine, store.path);
  rmSync(`${store.path}-lock`);
  const successor = await openStore({ path: store.path });
  await store.streams.append("in", numbered("A", 99, 1));
  await settle(successor);
  process.kill(engine.pid, "SIGCONT");
  await successor.close();
  await store.streams.append("in", numbered("A", 100, 100));
  await expect.poll(async () => (await bodies(store, "out")).at(-1)).toEqual({ n: 199 });
  expect(await bodies(store, "out")).toEqual(expectedCopies(200));
});

test("the only engine recreates a deleted lock file, so that other processes still detect it", async () => {
  const store = await openStore();
  const observer = await openStore({ path: store.path, runEngine: false });
  rmSync(`${store.path}-lock`);
  await expect.poll(() => existsSync(`${store.path}-lock`)).toBe(true);
  await expect.poll(() => engineLocationOf(observer)).toBe("another-process");
});

test("running the engine on a store of format 1 keeps that format, so an older estui can still open it", async () => {
  const store = await openStore({ path: oldStore() });
  await store.projections.start("receipts");
  await store.close();
  const connection = new Sqlite(store.path);
  expect(connection.pragma("user_version", { simple: true })).toBe(1);
  connection.close();
  expect(await damageIn(store.path)).toEqual([]);
});

test("rejects a commit once another process has taken a later token, or the lock file has been replaced", async () => {
  const db = new Database(await openFile(":memory:", "create"), ":memory:");
  onTestFinished(() => db.close());
  const lock = { isIntact: () => true };
  const [earlier, later] = [await Fence.acquire(db, lock), await Fence.acquire(db, lock)];
  const job = vi.fn();
  await expect(earlier.write(job)).rejects.toBeInstanceOf(FenceError);
  await later.write(job);
  lock.isIntact = () => false;
  await expect(later.write(job)).rejects.toBeInstanceOf(FenceError);
  expect(job).toHaveBeenCalledTimes(1);
});
