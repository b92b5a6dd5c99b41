import Sqlite from "better-sqlite3";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { freezeProcess, startEngine } from "../../support/engine-process.ts";
import { sandboxesOf } from "../../support/process-table.ts";
import { rejectWrites } from "../../support/reject-writes.ts";
import { numbered, openStore, project, stateOf } from "../../support/store.ts";

const COUNT = "fromStream('in').when({ $init: () => ({ n: 0 }), A(s) { s.n++ } })";
const UPDATED_SOURCE = `${COUNT}.outputState()`;

/** Opens a store whose projection `p` runs in another process. */
async function openStoreWithExternalEngine() {
  const store = await openStore({ runEngine: false });
  await project(store, "p", COUNT);
  await store.streams.append("in", numbered("A", 1));
  const engine = startEngine(store.path, "--projection-threads", "1");
  await expect.poll(() => stateOf(store, "p")).toEqual({ n: 1 });
  const connection = new Sqlite(store.path);
  onTestFinished(() => connection.close());
  const stages = () => connection.prepare("SELECT taken FROM commands").pluck().all();
  const waitUntilTaken = () => expect.poll(() => stages()[0]).toBeGreaterThan(0);
  return {
    store,
    engine,
    connection,
    stages,
    waitUntilTaken,
    version: async () => (await store.projections.status("p")).version,
  };
}

/**
 * Freezes the engine's only sandbox, and returns a function that resumes it. Until then an update cannot compile its
 * source, so it stays between being taken and being committed.
 */
async function freezeSandbox(engine, path) {
  const [sandbox] = sandboxesOf(engine.pid);
  await freezeProcess(sandbox, path);
  return () => process.kill(sandbox.pid, "SIGCONT");
}

function advanceClock(milliseconds) {
  const now = Date.now;
  const clock = vi.spyOn(Date, "now").mockImplementation(() => now() + milliseconds);
  onTestFinished(() => clock.mockRestore());
  return () => clock.mockRestore();
}

describe("a command sent to the lock holder in another process", () => {
  test("takes effect once when that process dies between its commit and its response", async () => {
    const { store, engine, version } = await openStoreWithExternalEngine();
    const allowResponses = rejectWrites(store.path, "UPDATE OF answer ON commands");
    const reset = store.projections.reset("p");
    await expect.poll(version).toBe(1);
    await engine.kill();
    allowResponses();
    await reset;
    expect(await version()).toBe(1);
  });

  test("takes effect once when that process dies before its commit", async () => {
    const { store, engine, version, waitUntilTaken } = await openStoreWithExternalEngine();
    await freezeSandbox(engine, store.path);
    const update = store.projections.update("p", UPDATED_SOURCE);
    await waitUntilTaken();
    await engine.kill();
    await update;
    expect(await version()).toBe(1);
  });

  test("fails when that process freezes while executing it, and has no effect when the process resumes", async () => {
    const { store, engine, version, waitUntilTaken } = await openStoreWithExternalEngine();
    const resumeSandbox = await freezeSandbox(engine, store.path);
    const update = store.projections.update("p", UPDATED_SOURCE);
    await waitUntilTaken();
    await freezeProcess(engine, store.path);
    resumeSandbox();
    const restoreClock = advanceClock(60_000);
    await expect(update).rejects.toMatchObject({
      code: "unavailable",
      message: expect.stringContaining("nothing was changed"),
    });
    restoreClock();
    process.kill(engine.pid, "SIGCONT");
    await store.projections.stop("p");
    expect([await version(), await store.projections.source("p")]).toEqual([0, COUNT]);
  });

  test("reports an unknown outcome and is not repeated when an older estui took it and died", async () => {
    const { store, engine, connection, stages, version } = await openStoreWithExternalEngine();
    await freezeProcess(engine, store.path);
    const reset = store.projections.reset("p").catch((error) => error);
    await expect.poll(stages).toEqual([0]);
    connection.exec("UPDATE commands SET taken = 1");
    await engine.kill();
    expect(await reset).toMatchObject({ code: "unavailable", message: expect.stringContaining("may or may not") });
    expect(await version()).toBe(0);
  });
});
