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
  ["on a worker thread", openOnThread],
])("%s", ([, open]) => {
  test("a subscription catches up and goes live without gaps or duplicates while two connections append", async () => {
    const store = await open();
    const other = await openStore({ path: store.path });
    await store.streams.append("s", numbered("A", 1200));
    const subscriber = follow(store, "s");
    for (let round = 0; round < 20; round++) await (round % 2 ? other : store).streams.append("s", numbered("A", 5));
    await expect.poll(() => subscriber.revisions).toEqual(upTo(1300));
    subscriber.abort();
    await subscriber.ended;
  });

  test("a live subscription receives every event, even if $maxCount hides it at once", async () => {
    const store = await open();
    await store.streams.setMetadata("s", '{"$maxCount":1}');
    await store.streams.append("s", numbered("A", 3));
    const subscriber = follow(store, "s");
    await expect.poll(() => subscriber.isLive).toBe(true);
    await store.streams.append("s", numbered("A", 3));
    await expect.poll(() => subscriber.revisions).toEqual([2, 3, 4, 5]);
  });

  test("a tombstone ends a subscription with an error, and closing the store ends it without one", async () => {
    const store = await open();
    const [onDeletedStream, other] = [follow(store, "s"), follow(store, "t", { after: "end" })];
    await expect.poll(() => onDeletedStream.isLive && other.isLive).toBe(true);
    const failure = expect(onDeletedStream.ended).rejects.toMatchObject({ code: "stream-deleted" });
    await store.streams.delete("s", { hard: true });
    await failure;
    await store.close();
    await other.ended;
  });

  test("rejects a filter that is malformed or backtracks catastrophically", async () => {
    const store = await open();
    await store.streams.append(`${"a".repeat(60)}!`, [event("A")]);
    await expect(follow(store, "$all", { filter: { on: "stream", regex: "(" } }).ended).rejects.toThrow("not valid");
    await expect(follow(store, "$all", { filter: { on: "stream", regex: "^(a+)+$" } }).ended).rejects.toThrow(
      "too long",
    );
  });
});

test("opening a missing store on a worker thread fails with not-found", async () => {
  const path = join(temporaryFolder(), "absent.db");
  await expect(openThreaded({ path, access: "existing" })).rejects.toMatchObject({ code: "not-found" });
});
