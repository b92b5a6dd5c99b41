import { expect, onTestFinished, test, vi } from "vitest";
import { projectionList } from "../../../src/tui/projections/projection-list-store.ts";

test("the time left after a reset comes from the pace since that reset", async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const at = (version: number, lag: number) => {
    return { name: "p", status: "Running", version, lag, progress: 50, eventsProcessedAfterRestart: 0 };
  };
  const answers = [at(0, 2), at(0, 1), at(1, 8_000), at(1, 6_000)];
  const list = projectionList({ list: async () => answers.splice(0, 1) });
  list.start(() => {});
  await vi.advanceTimersByTimeAsync(1_000);
  expect(list.snapshot.value).toMatchObject([{ lag: 8_000, secondsLeft: undefined }]);
  await vi.advanceTimersByTimeAsync(500);
  expect(list.snapshot.value).toMatchObject([{ lag: 6_000, secondsLeft: 1.5 }]);
});
