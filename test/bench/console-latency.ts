// Measures start-up time, idle cost and key latency under load.
import { execFileSync } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { formatPercentile, type Keystroke, openReadyConsole, timeKeystrokes } from "./keystrokes.ts";
import { startLiveScreen } from "./live-screen.js";
import { measureMilliseconds, percentile, readCpuMilliseconds, report } from "./measure.ts";

const START_COUNT = 15;
const IDLE_MS = 20_000;
const KEY_COUNT = 200;

/** Matches a frame that has a row in each of the three panes. */
const WHOLE_FRAME = /^(?=.*│ device-1\d* )(?=.*Running)(?=.*STREAM +TYPE)/s;

/** Alternates between the baseline, `node -e 0`, and the console, so that both run under the same machine load. */
export async function benchmarkFirstFrame(label: string, path: string): Promise<void> {
  const [baselineTimes, frameTimes, keyTimes]: number[][] = [[], [], []];
  while (frameTimes.length < START_COUNT) {
    baselineTimes.push(await measureMilliseconds(() => execFileSync(process.execPath, ["-e", "0"], { env: {} })));
    const startedAt = performance.now();
    const screen = startLiveScreen(["--db", path]);
    await screen.until(WHOLE_FRAME);
    frameTimes.push(performance.now() - startedAt);
    await screen.until(/─ Keys/, "?");
    keyTimes.push(performance.now() - startedAt);
    await screen.quit();
  }
  const ratio = percentile(frameTimes, 0.5) / percentile(baselineTimes, 0.5);
  report(label, `${formatPercentile(frameTimes, 0.5)}, ${ratio.toFixed(1)} times node -e 0`);
  report("  Until a key typed at that frame is answered", formatPercentile(keyTimes, 0.5));
}

/** Measures the start-up of commands that do not load the console. */
export async function benchmarkCommandStartup(path: string): Promise<void> {
  execFileSync(process.execPath, ["bin/estui.js", "append", "order-1", "Placed", "--db", path]);
  for (const args of [["--version"], ["streams", "--db", path]]) {
    const [baselineTimes, commandTimes]: number[][] = [[], []];
    const timeNode = (...nodeArgs: string[]) =>
      measureMilliseconds(() => execFileSync(process.execPath, nodeArgs, { env: {}, stdio: "ignore" }));
    while (commandTimes.length < START_COUNT) {
      baselineTimes.push(await timeNode("-e", "0"));
      commandTimes.push(await timeNode("bin/estui.js", ...args));
    }
    const ratio = percentile(commandTimes, 0.5) / percentile(baselineTimes, 0.5);
    report(`estui ${args[0]}`, `${formatPercentile(commandTimes, 0.5)}, ${ratio.toFixed(1)} times node -e 0`);
  }
}

export async function benchmarkIdle(label: string, path: string): Promise<void> {
  const screen = await openReadyConsole(["--db", path], /device-1/);
  await sleep(IDLE_MS / 2);
  const [usedMs, bytes] = [readCpuMilliseconds(screen.pid), screen.bytes];
  await sleep(IDLE_MS);
  const cpuPercent = ((readCpuMilliseconds(screen.pid) - usedMs) / IDLE_MS) * 100;
  report(label, `${cpuPercent.toFixed(1)}% of a core, ${screen.bytes - bytes} bytes`);
  await screen.quit();
}

/** Only keys that are pressed during a catch-up count, so the projection is reset whenever it has caught up. */
export async function benchmarkKeysUnderLoad(): Promise<void> {
  const isCatchingUp = /◐ readings-by-type .* [1-8]?\d%/;
  const keystrokes: Keystroke[] = [
    ["j", /─ returns-router/],
    ["k", /─ readings-by-type/],
    ["1", /● following/],
    ["2", /─ readings-by-type/],
  ];
  const screen = await openReadyConsole(["demo", "--rate", "5000"], / 1\d\d,\d{3} events/);
  await screen.until(/─ readings-by-type/, "2jjj");
  const times: number[] = [];
  while (times.length < KEY_COUNT) {
    await screen.until(/is lost/, "R");
    await screen.until(/✓ Reset/, "y");
    do times.push(...(await timeKeystrokes(screen, keystrokes)));
    while (times.length < KEY_COUNT && isCatchingUp.test(screen.text()));
  }
  const figure = `${formatPercentile(times, 0.95)}, median ${formatPercentile(times, 0.5)}`;
  report("Key to paint at 5,000 events/s with a catch-up, p95", figure);
  await screen.quit();
}
