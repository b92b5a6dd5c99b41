import { setTimeout as sleep } from "node:timers/promises";
import { liveScreen } from "./live-screen.js";
import { millisecondsOf, percentile } from "./measure.ts";

export type LiveScreen = ReturnType<typeof liveScreen>;

/** Keys, and what the screen shows once they have had their effect. */
export type Stroke = [keys: string, effect: RegExp];

/** A quick typist's. It varies, so that keys meet every moment of the console's own rhythm. */
const MOST_PAUSE_MS = 60;

/** A console that shows `data`, and has shown that it reads keys. */
export async function readyScreen(args: string[], data: RegExp): Promise<LiveScreen> {
  const screen = liveScreen(args);
  await screen.until(data);
  await screen.until(/─ Keys/, "?");
  await screen.until(/\? help/, "q");
  return screen;
}

/** The milliseconds from each stroke to its effect. */
export async function timesOf(screen: LiveScreen, strokes: Stroke[], rounds = 1): Promise<number[]> {
  const times: number[] = [];
  for (let round = 0; round < rounds; round++) {
    for (const [keys, effect] of strokes) {
      await sleep(Math.random() * MOST_PAUSE_MS);
      if (effect.test(screen.text())) throw new Error(`The screen shows ${effect} before ${keys}:\n${screen.text()}`);
      times.push(await millisecondsOf(() => screen.until(effect, keys)));
    }
  }
  return times;
}

export function timeAt(times: number[], share: number): string {
  return `${percentile(times, share).toFixed(0)} ms`;
}
