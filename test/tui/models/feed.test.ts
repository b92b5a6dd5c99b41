import { expect, onTestFinished, test, vi } from "vitest";
import { RunningFeeds } from "../../../src/tui/models/feed.ts";
import { Poll } from "../../../src/tui/models/poll.ts";

test("feeds ask less often when nothing happens, and the first news wakes them all", async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  let events = 0;
  const [head, list] = [new Poll(async () => events), vi.fn(async () => "the same")];
  new RunningFeeds(
    () => {},
    () => 1,
  ).keepOnly([head, new Poll(list)]);
  const askedWithin = async (ms: number): Promise<number> => {
    list.mockClear();
    await vi.advanceTimersByTimeAsync(ms);
    return list.mock.calls.length;
  };
  expect([await askedWithin(6_000), await askedWithin(8_000)]).toEqual([6, 2]);
  events++;
  head.refresh();
  expect([await askedWithin(1), await askedWithin(4_000)]).toEqual([1, 4]);
});
