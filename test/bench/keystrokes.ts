import { setTimeout as sleep } from "node:timers/promises";
import { startLiveScreen } from "./live-screen.js";
import { measureMilliseconds, percentile } from "./measure.ts";

export type LiveScreen = ReturnType<typeof startLiveScreen>;

/** Keys to type, and a pattern that the screen matches once they have taken effect. */
export type Keystroke = [keys: string, effect: RegExp];

/**
 * The longest pause between keys, as of a fast typist. Pauses are random, so that keys arrive at every point of the
 * console's redraw cycle.
 */
const MAX_PAUSE_MS = 60;

/** Starts the console, and waits until it shows `data` and responds to keys. */
export async function openReadyConsole(args: string[], data: RegExp): Promise<LiveScreen> {
  const screen = startLiveScreen(args);
  await screen.until(data);
  await screen.until(/─ Keys/, "?");
  await screen.until(/\? help/, "q");
  return screen;
}

/** Returns the milliseconds from each keystroke to its effect on the screen. */
export async function timeKeystrokes(screen: LiveScreen, keystrokes: Keystroke[], rounds = 1): Promise<number[]> {
  const times: number[] = [];
  for (let round = 0; round < rounds; round++) {
    for (const [keys, effect] of keystrokes) {
      await sleep(Math.random() * MAX_PAUSE_MS);
      if (effect.test(screen.text())) throw new Error(`The screen shows ${effect} before ${keys}:\n${screen.text()}`);
      times.push(await measureMilliseconds(() => screen.until(effect, keys)));
    }
  }
  return times;
}

export function formatPercentile(times: number[], fraction: number): string {
  return `${percentile(times, fraction).toFixed(0)} ms`;
}
