import Sqlite from "better-sqlite3";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { freeze, startEngine } from "../../support/engine-process.ts";
import { refuseWrites } from "../../support/refuse-writes.ts";
import { numbered, openStore, project, stateOf } from "../../support/store.ts";

const COUNT = "fromStream('in').when({ $init: () => ({ n: 0 }), A(s) { s.n++ } })";
/** Slow to load, so that a test can act while another process is carrying out the update. */
const SLOW_TO_LOAD = `for (const end = Date.now() + 1000; Date.now() < end; ); ${COUNT}`;

async function storeRunElsewhere() {
  const store = await openStore({ runEngine: false });
  await project(store, "p", COUNT);
  await store.streams.append("in", numbered("A", 1));
  const engine = startEngine(store.path);
  await expect.poll(() => stateOf(store, "p")).toEqual({ n: 1 });
  const file = new Sqlite(store.path);
  onTestFinished(() => file.close());
  const stages = () => file.prepare("SELECT taken FROM commands").pluck().all();
  const isTaken = () => expect.poll(() => stages()[0], { interval: 1 }).toBeGreaterThan(0);
  return { store, engine, file, stages, isTaken, version: async () => (await store.projections.status("p")).version };
}

function passTime(milliseconds) {
  const now = Date.now;
  const clock = vi.spyOn(Date, "now").mockImplementation(() => now() + milliseconds);
  onTestFinished(() => clock.mockRestore());
  return () => clock.mockRestore();
}

describe("a command to the engine of another process", () => {
  test("takes effect once when that process dies between its commit and its answer", async () => {
    const { store, engine, version } = await storeRunElsewhere();
    const allowAnswers = refuseWrites(store.path, "UPDATE OF answer ON commands");
    const reset = store.projections.reset("p");
    await expect.poll(version).toBe(1);
    await engine.kill();
    allowAnswers();
    await reset;
    expect(await version()).toBe(1);
  });

  test("takes effect once when that process dies before its commit", async () => {
    const { store, engine, version, isTaken } = await storeRunElsewhere();
    const update = store.projections.update("p", SLOW_TO_LOAD);
    await isTaken();
    await engine.kill();
    await update;
    expect(await version()).toBe(1);
  });

  test("fails when that process freezes while carrying it out, and has no effect when it wakes", async () => {
    const { store, engine, version, isTaken } = await storeRunElsewhere();
    const update = store.projections.update("p", SLOW_TO_LOAD);
    await isTaken();
    await freeze(engine, store.path);
    const restoreClock = passTime(60_000);
    await expect(update).rejects.toMatchObject({
      code: "unavailable",
      message: expect.stringContaining("nothing was changed"),
    });
    restoreClock();
    process.kill(engine.pid, "SIGCONT");
    await store.projections.stop("p");
    expect([await version(), await store.projections.source("p")]).toEqual([0, COUNT]);
  });

  test("is not repeated when an estui without the fence took it and died, and its outcome is called unknown", async () => {
    const { store, engine, file, stages, version } = await storeRunElsewhere();
    await freeze(engine, store.path);
    const reset = store.projections.reset("p").catch((error) => error);
    await expect.poll(stages).toEqual([0]);
    file.exec("UPDATE commands SET taken = 1");
    await engine.kill();
    expect(await reset).toMatchObject({ code: "unavailable", message: expect.stringContaining("may or may not") });
    expect(await version()).toBe(0);
  });
});
