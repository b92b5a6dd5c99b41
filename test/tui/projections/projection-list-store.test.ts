import { expect, onTestFinished, test, vi } from "vitest";
import { projectionListStore } from "../../../src/tui/projections/projection-list-store.ts";

test("estimates the time left after a reset only from the rate since that reset", async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const statusAt = (version: number, lag: number) => {
    return { name: "p", status: "Running", version, lag, progress: 50, eventsProcessedAfterRestart: 0 };
  };
  const statuses = [statusAt(0, 2), statusAt(0, 1), statusAt(1, 8_000), statusAt(1, 6_000)];
  const list = projectionListStore({ list: async () => statuses.splice(0, 1) });
  list.start(() => {});
  await vi.advanceTimersByTimeAsync(1_000);
  expect(list.snapshot.value).toMatchObject([{ lag: 8_000, secondsLeft: undefined }]);
  await vi.advanceTimersByTimeAsync(500);
  expect(list.snapshot.value).toMatchObject([{ lag: 6_000, secondsLeft: 1.5 }]);
});
