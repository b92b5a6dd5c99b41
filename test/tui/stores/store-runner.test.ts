import { beforeEach, expect, test, vi } from "vitest";
import { Poll } from "../../../src/tui/stores/poll.ts";
import { StoreRunner } from "../../../src/tui/stores/store-runner.ts";

beforeEach(() => {
  vi.useFakeTimers();
  return () => void vi.useRealTimers();
});

async function callsWithin(ms: number, spy): Promise<number> {
  spy.mockClear();
  await vi.advanceTimersByTimeAsync(ms);
  return spy.mock.calls.length;
}

test("stores poll less often when nothing happens, and the first change wakes them all", async () => {
  let events = 0;
  const [head, list] = [new Poll(async () => events), vi.fn(async () => "the same")];
  const runner = new StoreRunner();
  for (const store of [head, new Poll(list)]) runner.subscribe(store, () => {});
  expect([await callsWithin(6_000, list), await callsWithin(8_000, list)]).toEqual([6, 2]);
  events++;
  head.refresh();
  expect([await callsWithin(1, list), await callsWithin(4_000, list)]).toEqual([1, 4]);
});

test("a store starts with its first subscriber, and stops with its last", async () => {
  const read = vi.fn(async () => 1);
  const [store, runner] = [new Poll(read), new StoreRunner()];
  expect(await callsWithin(2_000, read)).toBe(0);
  const [first, second] = [runner.subscribe(store, () => {}), runner.subscribe(store, () => {})];
  expect(read).toHaveBeenCalledOnce();
  first();
  expect(await callsWithin(2_000, read)).toBe(2);
  second();
  expect(await callsWithin(2_000, read)).toBe(0);
});

test("a store that changes constantly is rendered ten times a second", async () => {
  let count = 0;
  const render = vi.fn();
  new StoreRunner().subscribe(new Poll(async () => count++, { everyMs: 5 }), render);
  await vi.advanceTimersByTimeAsync(50);
  expect(await callsWithin(1_000, render)).toBe(10);
});
