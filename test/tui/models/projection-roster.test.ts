import { expect, onTestFinished, test, vi } from "vitest";
import { ProjectionRoster } from "../../../src/tui/models/projection-roster.ts";

test("the time left after a reset comes from the pace since that reset", async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const at = (version: number, lag: number) => {
    return { name: "p", status: "Running", version, lag, progress: 50, eventsProcessedAfterRestart: 0 };
  };
  const answers = [at(0, 2), at(0, 1), at(1, 8_000), at(1, 6_000)];
  const roster = new ProjectionRoster({ list: async () => answers.splice(0, 1) });
  roster.poll.start(() => {});
  await vi.advanceTimersByTimeAsync(1_000);
  expect(roster.secondsLeft(at(1, 8_000))).toBeUndefined();
  await vi.advanceTimersByTimeAsync(500);
  expect(roster.secondsLeft(at(1, 6_000))).toBe(1.5);
});
