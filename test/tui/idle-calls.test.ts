import { expect, onTestFinished, test, vi } from "vitest";
import { nodeProxy } from "../support/node-proxy.ts";
import { attach } from "../support/remote.ts";
import { serveStore } from "../support/server.ts";
import { append, numberedBodies, openConsole } from "./support/open-console.ts";

const STEP_MS = 500;
const WATCH_MS = 8_000;
/** A view loads without delay when it opens, which on the fast clock of this test can reach into further periods. */
const MAX_PERIODS = 4;

async function openOnServer(projectionCount: number) {
  const { store, port } = await serveStore();
  for (let n = 0; n < 30; n++) await append(store, `order-${n}`, "Placed", ...numberedBodies(2));
  for (let n = 10; n < 10 + projectionCount; n++) {
    const source = `fromStream("order-${n - 10}").when({ Placed: () => ({}) })`;
    await store.projections.create(`count${n}`, source, { stopped: n > 10 });
  }
  await store.subscriptions.create({ stream: "order-1", group: "mailer" });
  await store.subscriptions.create({ stream: "$all", group: "auditor" });
  const proxy = await nodeProxy(port);
  return { store, port, proxy, app: await openConsole(attach(proxy.url), { size: [120, 24] }) };
}

test("the zoomed list shows the lag of the projections on screen, and measures no others", async () => {
  const { proxy, app } = await openOnServer(30);
  await app.press("2").sees("count11", "projections");
  await app.press("z").sees(/count12 Stopped \S+ 2 /);
  expect(proxy.count(/count39/)).toBe(0);
  await app.press("G").sees(/count39 Stopped \S+ 2 /);
});

test("an idle console makes at most four calls a second in every view", { timeout: 240_000 }, async () => {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "performance", "Date"], shouldAdvanceTime: true });
  onTestFinished(() => void vi.useRealTimers());
  const { store, port, proxy, app } = await openOnServer(8);
  const direct = attach(`esdb://127.0.0.1:${port}?tls=false`);
  /** Each step takes a round trip, so that the clock does not outrun the console's calls on a loaded machine. */
  async function measureCallRate() {
    const [before, startedAt] = [proxy.count(), performance.now()];
    for (let passed = 0; passed < WATCH_MS; passed += STEP_MS) {
      // A console that sees no change polls less often, which would make the limit easy to meet.
      if (passed % 2_000 === 0) await append(store, "order-0", "Placed", "{}");
      await vi.advanceTimersByTimeAsync(STEP_MS);
      await direct.streams.read("order-0", { count: 0 });
    }
    return ((proxy.count() - before) * 1_000) / (performance.now() - startedAt);
  }
  const views: [keys: string[], shown: string | RegExp][] = [
    [["1"], "order-1 2"],
    [["j"], "order-0 ● following"],
    [["2"], "caught up"],
    ...["State", "Source", "Emitted", "Config", "Log"].map((tab) => [["]"], tab]),
    [["z"], "HANDLED"],
    [["z", "c"], "checkpointHandledThreshold"],
    [["Esc", "F"], "Flow"],
    [["Esc", "3"], "auditor on $all"],
    ...["Parked", "Consumers", "Config"].map((tab) => [["]"], tab]),
    [["4"], "Processor"],
    [["["], "Scavenges"],
  ];
  for (const [keys, shown] of views) {
    for (const key of keys) await app.press(key).sees("estui");
    await app.sees(shown);
    let perSecond = await measureCallRate();
    for (let period = 1; period < MAX_PERIODS && perSecond > 4; period++) perSecond = await measureCallRate();
    expect(perSecond, String(shown)).toBeLessThanOrEqual(4);
    expect(perSecond, String(shown)).toBeGreaterThan(0);
  }
});
