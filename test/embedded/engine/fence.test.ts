import { existsSync, rmSync } from "node:fs";
import Sqlite from "better-sqlite3";
import { expect, onTestFinished, test, vi } from "vitest";
import { Fence, FenceError } from "../../../src/embedded/engine/fence.ts";
import { Database } from "../../../src/embedded/store/database.ts";
import { openFile } from "../../../src/embedded/store/open-file.ts";
import { freeze, startEngine } from "../../support/engine-process.ts";
import { upTo } from "../../support/follow.ts";
import { damageIn, oldStore } from "../../support/maintenance.ts";
import { bodies, numbered, openStore, project, settle } from "../../support/store.ts";

const COPY = "fromStream('in').when({ A(s, e) { emit('out', 'B', e.body) } })";
const copies = (count) => upTo(count).map((n) => ({ n }));
const engineOf = async (store) => (await store.info()).engine;

test("when the lock file is removed while one engine runs and another waits, each emit is still written once", async () => {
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
  expect(await bodies(first, "out")).toEqual(copies(2000));
  expect([await engineOf(first), await engineOf(second)].sort()).toEqual(["another-process", "this-process"]);
});

test("an engine that was frozen while another took over writes nothing when it wakes, and waits its turn", async () => {
  const store = await openStore({ runEngine: false });
  await project(store, "p", COPY, { emit: true });
  const engine = startEngine(store.path);
  await store.streams.append("in", numbered("A", 1));
  await expect.poll(() => bodies(store, "out").catch(() => [])).toEqual(copies(1));
  await freeze(engine, store.path);
  rmSync(`${store.path}-lock`);
  const successor = await openStore({ path: store.path });
  await store.streams.append("in", numbered("A", 99, 1));
  await settle(successor);
  process.kill(engine.pid, "SIGCONT");
  await successor.close();
  await store.streams.append("in", numbered("A", 100, 100));
  await expect.poll(async () => (await bodies(store, "out")).at(-1)).toEqual({ n: 199 });
  expect(await bodies(store, "out")).toEqual(copies(200));
});

test("an engine on its own makes a removed lock file again, so that others still see it", async () => {
  const store = await openStore();
  const onlooker = await openStore({ path: store.path, runEngine: false });
  rmSync(`${store.path}-lock`);
  await expect.poll(() => existsSync(`${store.path}-lock`)).toBe(true);
  await expect.poll(() => engineOf(onlooker)).toBe("another-process");
});

test("a store from before the fence keeps its format, so an older estui can still open it", async () => {
  const store = await openStore({ path: oldStore() });
  await store.projections.start("receipts");
  await store.close();
  const file = new Sqlite(store.path);
  expect(file.pragma("user_version", { simple: true })).toBe(1);
  file.close();
  expect(await damageIn(store.path)).toEqual([]);
});

test("a commit is refused once another holder has taken a number, or the lock file has been replaced", async () => {
  const db = new Database(await openFile(":memory:", "create"), ":memory:");
  onTestFinished(() => db.close());
  const lock = { isIntact: () => true };
  const [earlier, later] = [await Fence.take(db, lock), await Fence.take(db, lock)];
  const job = vi.fn();
  await expect(earlier.write(job)).rejects.toBeInstanceOf(FenceError);
  await later.write(job);
  lock.isIntact = () => false;
  await expect(later.write(job)).rejects.toBeInstanceOf(FenceError);
  expect(job).toHaveBeenCalledTimes(1);
});
