import { execFileSync } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { liveScreen } from "./live-screen.js";
import { millisecondsOf, percentile, processorMsOf, report } from "./measure.ts";

const IDLE_MS = 10_000;

async function median(work) {
  const times = [];
  while (times.length < 5) times.push(await work());
  return percentile(times, 0.5);
}

export async function consoleFigures(path) {
  const bare = await median(() => millisecondsOf(() => execFileSync(process.execPath, ["-e", "0"], { env: {} })));
  const firstFrame = await median(async () => {
    const began = performance.now();
    const screen = liveScreen(["--db", path]);
    await screen.until(/device-1/);
    const took = performance.now() - began;
    await screen.quit();
    return took;
  });
  report(
    "First frame with data",
    `${firstFrame.toFixed(0)} ms, ${(firstFrame / bare).toFixed(1)} times node -e 0`,
    "target 4 times",
  );

  const idle = liveScreen(["--db", path]);
  await idle.until(/device-1/);
  await sleep(IDLE_MS);
  const before = [processorMsOf(idle.pid), idle.bytes];
  await sleep(IDLE_MS);
  const share = ((processorMsOf(idle.pid) - before[0]) / IDLE_MS) * 100;
  report("Idle", `${share.toFixed(1)}% of a core, ${idle.bytes - before[1]} bytes`, "target 2%, no bytes");
  await idle.quit();

  const busy = liveScreen(["demo", "--rate", "5000"]);
  await busy.until(/ 1\d\d,\d{3} events/);
  await busy.until(/─ readings-by-type/, "2jjj");
  await busy.until(/is lost/, "R");
  await busy.until(/✓ Reset/, "y");
  const keys = [];
  while (keys.length < 60) {
    keys.push(await millisecondsOf(() => busy.until(/─ returns-router/, "j")));
    keys.push(await millisecondsOf(() => busy.until(/─ readings-by-type/, "k")));
  }
  report(
    "Key to paint at 5,000 events/s with a catch-up, p95",
    `${percentile(keys, 0.95).toFixed(0)} ms`,
    "target 50 ms",
  );
  await busy.quit();
}
