import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { openThreaded } from "../../../src/embedded/thread/threaded-backend.ts";
import { follow, upTo } from "../../support/follow.ts";
import { event, numbered, openStore, temporaryFolder } from "../../support/store.ts";

async function openOnThread() {
  const path = join(temporaryFolder(), "store.db");
  const backend = await openThreaded({ path, access: "create" });
  onTestFinished(() => backend.close());
  return { ...backend, path };
}

describe.for([
  ["in this thread", openStore],
  ["on a thread of its own", openOnThread],
])("%s", ([, open]) => {
  test("a subscription catches up and goes live with no gap or repeat, whoever appends", async () => {
    const store = await open();
    const other = await openStore({ path: store.path });
    await store.streams.append("s", numbered("A", 1200));
    const follower = follow(store, "s");
    for (let round = 0; round < 20; round++) await (round % 2 ? other : store).streams.append("s", numbered("A", 5));
    await expect.poll(() => follower.revisions).toEqual(upTo(1300));
    follower.abort();
    await follower.ended;
  });

  test("a follower gets each event that arrives, though $maxCount hides it at once", async () => {
    const store = await open();
    await store.streams.setMetadata("s", '{"$maxCount":1}');
    await store.streams.append("s", numbered("A", 3));
    const follower = follow(store, "s");
    await expect.poll(() => follower.isLive).toBe(true);
    await store.streams.append("s", numbered("A", 3));
    await expect.poll(() => follower.revisions).toEqual([2, 3, 4, 5]);
  });

  test("a tombstone ends it with an error, and closing the store ends it quietly", async () => {
    const store = await open();
    const [doomed, other] = [follow(store, "s"), follow(store, "t", { after: "end" })];
    await expect.poll(() => doomed.isLive && other.isLive).toBe(true);
    const failure = expect(doomed.ended).rejects.toMatchObject({ code: "stream-deleted" });
    await store.streams.delete("s", { hard: true });
    await failure;
    await store.close();
    await other.ended;
  });

  test("a filter that is malformed or backtracks without end is refused", async () => {
    const store = await open();
    await store.streams.append(`${"a".repeat(60)}!`, [event("A")]);
    await expect(follow(store, "$all", { filter: { on: "stream", regex: "(" } }).ended).rejects.toThrow("not valid");
    await expect(follow(store, "$all", { filter: { on: "stream", regex: "^(a+)+$" } }).ended).rejects.toThrow(
      "too long",
    );
  });
});

test("a store that cannot be opened fails the same on a thread", async () => {
  const path = join(temporaryFolder(), "absent.db");
  await expect(openThreaded({ path, access: "existing" })).rejects.toMatchObject({ code: "not-found" });
});
