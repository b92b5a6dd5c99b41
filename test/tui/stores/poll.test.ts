import { expect, onTestFinished, test, vi } from "vitest";
import { Poll } from "../../../src/tui/stores/poll.ts";

/** Returns the pause that follows each read, when the reads take these times. */
async function pausesAfter(readTimes: number[]): Promise<number[]> {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const startedAt: number[] = [];
  const read = () => {
    const tookMs = readTimes[startedAt.push(performance.now()) - 1];
    return new Promise((resolve) => tookMs && setTimeout(resolve, tookMs));
  };
  new Poll(read, { everyMs: 250 }).start(() => {});
  await vi.runAllTimersAsync();
  return readTimes.map((tookMs, at) => (startedAt[at + 1] as number) - (startedAt[at] as number) - tookMs);
}

test("a single slow read does not delay the next one", async () => {
  expect(await pausesAfter([400, 5, 400, 5])).toEqual([250, 250, 250, 250]);
});

test("a read that stays slow is repeated less often, until it is fast again", async () => {
  expect(await pausesAfter([400, 400, 400, 5])).toEqual([250, 2_000, 2_000, 250]);
});

test.each([
  [false, 3],
  [true, 9],
])("in an idle console, a poll with isSteady %s reads %i times in 16 seconds", async (isSteady, expected) => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const read = vi.fn(async () => 0);
  const idle = { slowdown: () => 4, isUserWaiting: () => false, budget: () => undefined };
  new Poll(read, { everyMs: 2_000, isSteady }).start(() => {}, idle);
  await vi.advanceTimersByTimeAsync(16_000);
  expect(read).toHaveBeenCalledTimes(expected);
});
