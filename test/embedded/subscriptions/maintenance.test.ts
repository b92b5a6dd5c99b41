import { join } from "node:path";
import { expect, test } from "vitest";
import { backUp } from "../../../src/embedded/maintenance/backup.ts";
import { damageIn, oldStore } from "../../support/maintenance.ts";
import { event, numbered, openStore, temporaryFolder } from "../../support/store.ts";
import { CHECKPOINT, connect, consume, JOBS, openWithJobs, PARKED } from "./consuming.ts";

const CONFIG_STREAM = "$persistentSubscriptionConfig";
const configOf = (entry) => event("$PersistentConfig", { version: "2", entries: [entry] });

test("a backup carries a group's start, checkpoint, parked messages and replay, and none of its consumers", async () => {
  const store = await openWithJobs(3, { checkPointUpperBound: 1 });
  const late = { stream: "jobs", group: "late" };
  await store.subscriptions.create(late);
  await consume(store, 3, "park");
  await expect.poll(() => store.subscriptions.status(JOBS)).toMatchObject({ checkpoint: 2 });
  await store.subscriptions.replayParked(JOBS, { only: [1] });
  await store.streams.append("jobs", numbered("Job", 1));
  await (await connect(await openStore({ path: store.path, runEngine: false }))).take(2);

  const path = join(temporaryFolder(), "backup.db");
  await backUp(store.path, path, { confirmOverwrite: async () => {} });
  expect(await damageIn(path)).toEqual([]);
  const expected = { checkpoint: 2, parked: 2, lag: 2, consumers: [] };
  expect(await (await openStore({ path, access: "read-only" })).subscriptions.status(JOBS)).toMatchObject(expected);
  const restored = await openStore({ path });
  expect(await consume(restored, 2)).toEqual(["1@jobs", "3@jobs"]);
  expect(await consume(restored, 1, "ack", late)).toEqual(["3@jobs"]);
});

test.each([
  ["is at 9, but the stream ends at 0", CHECKPOINT, event("$SubscriptionCheckpoint", "9")],
  ['checkpoint of the group "g" on "jobs" cannot be read', CHECKPOINT, event("$SubscriptionCheckpoint", "soon")],
  ["is not a link to a parked message", PARKED, event("Job")],
  ['"replaying" in the metadata', `$$${PARKED}`, event("$metadata", { replaying: [[0, 1]] })],
  ['"removed" in the metadata', `$$${PARKED}`, event("$metadata", { removed: ["0"] })],
  ["is not a list of groups", CONFIG_STREAM, event("Junk")],
  ["a group that cannot be read", CONFIG_STREAM, configOf({ stream: "jobs" })],
  ["liveBufferSize must be", CONFIG_STREAM, configOf({ ...JOBS, namedConsumerStrategy: "Pinned" })],
])("check reports: %s", async (problem, stream, damage) => {
  const store = await openWithJobs(1);
  await consume(store, 1, "park");
  await store.close();
  await (await openStore({ path: store.path, runEngine: false })).streams.append(stream, [damage]);
  expect(await damageIn(store.path)).toMatchObject([
    { part: "checkpoints", problems: [expect.stringContaining(problem)] },
  ]);
});

test("a store of format 1 has no groups, takes one, and still passes the check", async () => {
  const path = oldStore();
  expect(await (await openStore({ path, access: "read-only" })).subscriptions.list()).toEqual([]);
  const store = await openStore({ path });
  const group = { stream: "$ce-order", group: "g" };
  await store.subscriptions.create(group, { startFrom: "start", resolveLinkTos: true });
  expect(await consume(store, 30, "park", group)).toHaveLength(30);
  await store.close();
  expect(await damageIn(path)).toEqual([]);
  const reader = await openStore({ path, access: "read-only" });
  expect(await reader.subscriptions.status(group)).toMatchObject({ parked: 30, checkpoint: 29, lag: 0 });
});
