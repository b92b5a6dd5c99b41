import { expect, onTestFinished, test, vi } from "vitest";
import { Poll } from "../../../src/tui/stores/poll.ts";

/** The pause after each answer, when the answers take these times. */
async function pausesAfter(answerTimes: number[]): Promise<number[]> {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const askedAt: number[] = [];
  const ask = () => {
    const tookMs = answerTimes[askedAt.push(performance.now()) - 1];
    return new Promise((answer) => tookMs && setTimeout(answer, tookMs));
  };
  new Poll(ask, { everyMs: 250 }).start(() => {});
  await vi.runAllTimersAsync();
  return answerTimes.map((tookMs, at) => (askedAt[at + 1] as number) - (askedAt[at] as number) - tookMs);
}

test("one slow answer does not hold back the next question", async () => {
  expect(await pausesAfter([400, 5, 400, 5])).toEqual([250, 250, 250, 250]);
});

test("a question that stays slow is asked less often, until it is quick again", async () => {
  expect(await pausesAfter([400, 400, 400, 5])).toEqual([250, 2_000, 2_000, 250]);
});
