import { execFileSync } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { readyScreen, type Stroke, timeAt, timesOf } from "./keystrokes.ts";
import { liveScreen } from "./live-screen.js";
import { millisecondsOf, percentile, processorMsOf, report } from "./measure.ts";

const STARTS = 15;
const IDLE_MS = 20_000;
const KEYS = 200;

/** A row in each of the three panes. */
const WHOLE_FRAME = /^(?=.*│ device-1\d* )(?=.*Running)(?=.*STREAM +TYPE)/s;

/** The floor and the console take turns, so that both meet the same machine. */
export async function firstFrame(what: string, path: string): Promise<void> {
  const [bare, frames, keys]: number[][] = [[], [], []];
  while (frames.length < STARTS) {
    bare.push(await millisecondsOf(() => execFileSync(process.execPath, ["-e", "0"], { env: {} })));
    const began = performance.now();
    const screen = liveScreen(["--db", path]);
    await screen.until(WHOLE_FRAME);
    frames.push(performance.now() - began);
    await screen.until(/─ Keys/, "?");
    keys.push(performance.now() - began);
    await screen.quit();
  }
  const ratio = percentile(frames, 0.5) / percentile(bare, 0.5);
  report(what, `${timeAt(frames, 0.5)}, ${ratio.toFixed(1)} times node -e 0`, "target 12 times");
  report("  Until a key typed at that frame is answered", timeAt(keys, 0.5));
}

/** Commands that load no console. */
export async function commandStarts(path: string): Promise<void> {
  execFileSync(process.execPath, ["bin/estui.js", "append", "order-1", "Placed", "--db", path]);
  for (const args of [["--version"], ["streams", "--db", path]]) {
    const [bare, runs]: number[][] = [[], []];
    const timeOf = (...words: string[]) =>
      millisecondsOf(() => execFileSync(process.execPath, words, { env: {}, stdio: "ignore" }));
    while (runs.length < STARTS) {
      bare.push(await timeOf("-e", "0"));
      runs.push(await timeOf("bin/estui.js", ...args));
    }
    const ratio = percentile(runs, 0.5) / percentile(bare, 0.5);
    report(`estui ${args[0]}`, `${timeAt(runs, 0.5)}, ${ratio.toFixed(1)} times node -e 0`, "target 6 times");
  }
}

export async function idle(what: string, path: string): Promise<void> {
  const screen = await readyScreen(["--db", path], /device-1/);
  await sleep(IDLE_MS / 2);
  const [usedMs, bytes] = [processorMsOf(screen.pid), screen.bytes];
  await sleep(IDLE_MS);
  const share = ((processorMsOf(screen.pid) - usedMs) / IDLE_MS) * 100;
  report(what, `${share.toFixed(1)}% of a core, ${screen.bytes - bytes} bytes`, "target 2%, no bytes");
  await screen.quit();
}

/** Only keys that are pressed during a catch-up count, so the projection is reset whenever it has caught up. */
export async function keysUnderLoad(): Promise<void> {
  const isCatchingUp = /◐ readings-by-type .* [1-8]?\d%/;
  const strokes: Stroke[] = [
    ["j", /─ returns-router/],
    ["k", /─ readings-by-type/],
    ["1", /● following/],
    ["2", /─ readings-by-type/],
  ];
  const screen = await readyScreen(["demo", "--rate", "5000"], / 1\d\d,\d{3} events/);
  await screen.until(/─ readings-by-type/, "2jjj");
  const times: number[] = [];
  while (times.length < KEYS) {
    await screen.until(/is lost/, "R");
    await screen.until(/✓ Reset/, "y");
    do times.push(...(await timesOf(screen, strokes)));
    while (times.length < KEYS && isCatchingUp.test(screen.text()));
  }
  const figure = `${timeAt(times, 0.95)}, median ${timeAt(times, 0.5)}`;
  report("Key to paint at 5,000 events/s with a catch-up, p95", figure, "target 50 ms");
  await screen.quit();
}
