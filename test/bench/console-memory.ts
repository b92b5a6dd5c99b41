import { setTimeout as sleep } from "node:timers/promises";
import { readyScreen } from "./keystrokes.ts";
import { megabytesOf, percentile, report } from "./measure.ts";

const SAMPLE_MS = 2_000;
const PARTS = 5;

/** Follows $all in the demo at 5,000 events/s, with its eight projections running. */
export async function tailingMemory(minutes: number): Promise<void> {
  const screen = await readyScreen(["demo", "--rate", "5000"], /● following/);
  const samples: ReturnType<typeof megabytesOf>[] = [];
  for (const end = performance.now() + minutes * 60_000; performance.now() < end; ) {
    await sleep(SAMPLE_MS);
    samples.push(megabytesOf(screen.pid));
  }
  const [events] = /[\d,]+ events/.exec(screen.text()) ?? [];
  await screen.until(/● following/);
  await screen.quit();
  const size = samples.length / PARTS;
  const parts = Array.from({ length: PARTS }, (_, part) => samples.slice(part * size, (part + 1) * size));
  const medians = (figure: "own" | "all"): string =>
    parts
      .map((part) =>
        percentile(
          part.map((sample) => sample[figure]),
          0.5,
        ).toFixed(0),
      )
      .join(", ");
  report(`Memory in each fifth of ${minutes} min of tailing`, `${medians("all")} MB`, "target flat");
  report(`  The console's own process, up to ${events}`, `${medians("own")} MB`);
}
