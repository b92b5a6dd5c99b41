import { expect, test } from "vitest";
import { exportEvents } from "../../../src/ops/streams/export-events.ts";
import { followMatching } from "../../../src/ops/streams/select-events.ts";
import { event, numbered, openStore } from "../../support/store.ts";

test("a tail with too few matches yields to the event loop while searching, and does not reread the stream", async () => {
  const { streams } = await openStore({ runEngine: false });
  await streams.append("a", [...numbered("Usual", 2_400), event("Rare"), event("Usual")]);
  const calls: unknown[] = [];
  const onProgress = (events: number): void => void setImmediate(() => calls.push(events));
  const options = { last: 10, resolveLinks: true, onProgress, onFollow: () => calls.push("following") };
  for await (const events of followMatching(streams, "a", { types: ["Rare"] }, options, new AbortController().signal)) {
    expect(events).toMatchObject([{ event: { revision: 2_400 } }]);
    break;
  }
  expect(calls).toEqual([1_000, 2_000, "following"]);
});

test("an export counts its progress over all of its streams", async () => {
  const store = await openStore({ runEngine: false });
  const { streams } = store;
  await streams.append("a", numbered("T", 5));
  await streams.append("b", numbered("T", 1_200));
  const progress: string[] = [];
  for await (const _ of exportEvents(store, ["a", "b"], (done, total) => progress.push(`${done}/${total}`)));
  expect(progress).toEqual(["5/1205", "1005/1205", "1205/1205"]);
});
