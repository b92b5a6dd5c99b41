import { expect, onTestFinished, test, vi } from "vitest";
import { EstuiError } from "../../../src/model/errors.ts";
import type { Streams } from "../../../src/model/streams/streams.ts";
import { CheckpointKeeper } from "../../../src/ops/read-models/checkpoints.ts";
import { readModelListStore } from "../../../src/tui/read-models/read-model-list.ts";
import { append, numberedBodies, openConsole, openStore } from "../support/open-console.ts";

test("shows read models with their lag, and prefers those furthest behind when not all fit", async () => {
  const store = await openStore();
  await append(store, "order-1", "Placed", ...numberedBodies(5));
  for (const revision of [4, 3, 2, 1])
    await new CheckpointKeeper(store.streams, `model-${revision}`, "order-1").save(revision);
  const app = await openConsole(store, { size: [64, 18] });
  await app.sees("model-1 3 behind");
  await app.sees("+1: estui read-models");
  expect(app.text()).not.toContain("caught up");
  await app.press("z").stopsSeeing("Read models");
});

test("hides the panel when there are no read models", async () => {
  expect((await openConsole(await openStore())).text()).not.toContain("Read models");
});

test("lists no read models after access is denied, and does not retry", async () => {
  const read = vi.fn().mockRejectedValue(new EstuiError("access-denied", "Denied."));
  const poll = readModelListStore({ read } as unknown as Streams);
  onTestFinished(() => poll.stop());
  poll.start(() => {});
  poll.refresh();
  await expect.poll(() => poll.snapshot.value).toEqual([]);
  expect([poll.snapshot.error, read.mock.calls.length]).toEqual([undefined, 1]);
});
