import { expect, onTestFinished, test, vi } from "vitest";
import { healthOf } from "../../../src/model/projections/projection-status.ts";
import { rejectWrites } from "../../support/reject-writes.ts";
import { bodies, numbered, openStore, project, stateOf } from "../../support/store.ts";

const COUNT = "fromStream('in').when({ $init: () => ({ n: 0 }), A(s) { s.n++ } })";
const REJECTION_MESSAGE = "rejected by the test";

async function expectFailureReported(store, warnings, task) {
  const reported = [expect.stringMatching(new RegExp(`^Could not ${task}: .*${REJECTION_MESSAGE}`))];
  await expect.poll(async () => (await store.info()).failures).toEqual(reported);
  expect(warnings).toEqual(reported);
}

test("an engine that cannot start reports why, shows its projections as stalled, and starts later", async () => {
  const idle = await openStore({ runEngine: false });
  await project(idle, "p", COUNT);
  await idle.streams.append("in", numbered("A", 2));
  const allowWrites = rejectWrites(idle.path, "UPDATE ON engine");
  const warnings = [];
  const store = await openStore({ path: idle.path, onWarning: (text) => warnings.push(text) });
  await expectFailureReported(store, warnings, "start the projections");
  const status = await store.projections.status("p");
  expect([healthOf(status), status.stateReason]).toEqual(["stalled", expect.stringContaining(REJECTION_MESSAGE)]);
  allowWrites();
  await expect.poll(() => stateOf(store, "p")).toEqual({ n: 2 });
  expect([(await store.info()).failures, warnings.length]).toEqual([undefined, 1]);
});

test("a failed index rebuild is reported, and completes once writes succeed", async () => {
  const idle = await openStore({ runEngine: false });
  await idle.streams.append("order-1", numbered("A", 2));
  const allowWrites = rejectWrites(idle.path, "INSERT ON entries");
  await expect(idle.projections.reset("$by_category")).rejects.toThrow(REJECTION_MESSAGE);
  const warnings = [];
  const store = await openStore({ path: idle.path, onWarning: (text) => warnings.push(text) });
  await expectFailureReported(store, warnings, "rebuild an index");
  expect(healthOf(await store.projections.status("$by_category"))).toBe("stalled");
  allowWrites();
  await expect.poll(async () => healthOf(await store.projections.status("$by_category"))).toBe("caught-up");
  expect(await bodies(store, "$ce-order")).toEqual([{ n: 0 }, { n: 1 }]);
});

test("a failure to respond to a command is reported, and the response is sent once writes succeed", async () => {
  const warnings = [];
  const store = await openStore({ onWarning: (text) => warnings.push(text) });
  const sender = await openStore({ path: store.path, runEngine: false });
  const allowWrites = rejectWrites(store.path, "UPDATE OF answer ON commands");
  const created = sender.projections.create("p", COUNT);
  await expectFailureReported(store, warnings, "answer the commands of other processes");
  allowWrites();
  await created;
  expect((await store.projections.status("p")).version).toBe(0);
});

test("a transient projection expires some minutes after it ends, however it ended", async () => {
  const store = await openStore();
  await store.streams.append("in", numbered("A", 1));
  const mode = "Transient";
  await project(store, "threw", "fromStream('in').when({ A() { throw new Error('no') } })", { mode });
  await project(store, "unloadable", "fromStream(", { mode });
  await store.projections.create("stopped", COUNT, { mode, stopped: true });
  await project(store, "continuous", "fromStream(");
  await store.close();
  const listNamesAfter = async (minutes) => {
    const now = Date.now;
    const clock = vi.spyOn(Date, "now").mockImplementation(() => now() + minutes * 60_000);
    onTestFinished(() => clock.mockRestore());
    const reopened = await openStore({ path: store.path });
    const names = (await reopened.projections.list()).map(({ name }) => name).filter((name) => !name.startsWith("$"));
    await reopened.close();
    clock.mockRestore();
    return names;
  };
  expect(await listNamesAfter(3)).toEqual(["continuous", "stopped", "threw", "unloadable"]);
  expect(await listNamesAfter(6)).toEqual(["continuous"]);
});
