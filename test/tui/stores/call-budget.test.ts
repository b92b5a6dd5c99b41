import { beforeEach, expect, test, vi } from "vitest";
import { waitForCallTurn } from "../../../src/model/async/call-pacing.ts";
import { Poll } from "../../../src/tui/stores/poll.ts";
import { StoreRunner } from "../../../src/tui/stores/store-runner.ts";
import { VisibleRows } from "../../../src/tui/stores/visible-rows.ts";

beforeEach(() => {
  vi.useFakeTimers();
  return () => void vi.useRealTimers();
});

/** A runner on a busy server: every read finds a change, so the console never slows down for being idle. */
function busyConsole() {
  const runner = Object.assign(new StoreRunner(), { limitsCalls: true });
  const calls: { name: string; at: number }[] = [];
  async function call(name: string, roundTripMs = 150) {
    await waitForCallTurn();
    calls.push({ name, at: performance.now() });
    await new Promise((resolve) => setTimeout(resolve, roundTripMs));
  }
  function poll(read: () => Promise<unknown>, everyMs = 1_000) {
    const store = new Poll(() => read().then(() => calls.length), { everyMs });
    runner.subscribe(store, () => {});
    return store;
  }
  async function callsWithin(ms: number) {
    calls.length = 0;
    await vi.advanceTimersByTimeAsync(ms);
    return [...calls];
  }
  const callAtOnce = (name: string, length: number) => Promise.all(Array.from({ length }, () => call(name)));
  return { runner, call, callAtOnce, poll, callsWithin };
}

const countOf = (calls, name) => calls.filter((call) => call.name === name).length;

test("polls make at most four calls a second in any six seconds, whatever they ask for", async () => {
  const { runner, call, callAtOnce, poll, callsWithin } = busyConsole();
  poll(() => callAtOnce("wide", 600), 3_000);
  runner.prioritise(poll(() => call("slow", 900).then(() => callAtOnce("slow", 9))));
  for (let index = 0; index < 5; index++) poll(() => call("single"), 100);
  await callsWithin(5_000);
  const calls = await callsWithin(120_000);
  const inWindows = calls.map((first) => calls.filter(({ at }) => at >= first.at && at < first.at + 6_000).length);
  expect(Math.max(...inWindows)).toBeLessThanOrEqual(24);
  expect(calls.length).toBeGreaterThan(340);
  expect(["wide", "slow"].map((name) => countOf(calls, name) > 12)).toEqual([true, true]);
});

test("a chart that the user looks at gets a sample every two seconds, even beside costly polls", async () => {
  const { runner, call, callAtOnce, poll, callsWithin } = busyConsole();
  for (const name of ["a", "b", "c"]) poll(() => callAtOnce(name, 1));
  poll(() => callAtOnce("wide", 600), 3_000);
  runner.prioritise(poll(() => call("chart", 600)));
  await callsWithin(5_000);
  expect(countOf(await callsWithin(20_000), "chart")).toBeGreaterThanOrEqual(10);
});

test("a first read and a refresh after a command do not wait, and a refresh that nobody asked for does", async () => {
  const { runner, callAtOnce, poll, callsWithin } = busyConsole();
  const store = poll(() => callAtOnce("wide", 100));
  await callsWithin(10_000);
  store.refresh();
  expect((await callsWithin(100)).length).toBeLessThanOrEqual(6);
  runner.refreshAll();
  expect((await callsWithin(200)).length).toBeGreaterThan(100);
  poll(() => callAtOnce("new", 50));
  expect(countOf(await callsWithin(1), "new")).toBe(50);
});

test("rows are read together when they appear, and then in rotation, and an old reading is marked", async () => {
  const reads: string[] = [];
  const rows = new VisibleRows(async (keys) => {
    reads.push(keys.join(""));
    return keys;
  }, 2);
  rows.watch([..."abcde"]);
  rows.poll.start(() => {});
  await vi.advanceTimersByTimeAsync(6_500);
  rows.watch([..."ef"]);
  await vi.advanceTimersByTimeAsync(1);
  expect(reads).toEqual(["abcde", "ab", "cd", "e", "f"]);
  await vi.advanceTimersByTimeAsync(15_000);
  expect(["a", "f"].map((key) => rows.poll.snapshot.value?.get(key)?.isOld)).toEqual([true, false]);
});
