import { setTimeout as sleep } from "node:timers/promises";
import { openReadyConsole } from "./keystrokes.ts";
import { percentile, readResidentMegabytes, report } from "./measure.ts";

const SAMPLE_INTERVAL_MS = 2_000;
const PERIOD_COUNT = 5;

/** Samples memory while the demo follows $all at 5,000 events/s with its eight projections running. */
export async function benchmarkTailingMemory(minutes: number): Promise<void> {
  const screen = await openReadyConsole(["demo", "--rate", "5000"], /● following/);
  const samples: ReturnType<typeof readResidentMegabytes>[] = [];
  for (const end = performance.now() + minutes * 60_000; performance.now() < end; ) {
    await sleep(SAMPLE_INTERVAL_MS);
    samples.push(readResidentMegabytes(screen.pid));
  }
  const [events] = /[\d,]+ events/.exec(screen.text()) ?? [];
  await screen.until(/● following/);
  await screen.quit();
  const periodLength = samples.length / PERIOD_COUNT;
  const periods = Array.from({ length: PERIOD_COUNT }, (_, period) =>
    samples.slice(period * periodLength, (period + 1) * periodLength),
  );
  const medians = (figure: "own" | "all"): string =>
    periods
      .map((period) =>
        percentile(
          period.map((sample) => sample[figure]),
          0.5,
        ).toFixed(0),
      )
      .join(", ");
  report(`Memory in each fifth of ${minutes} min of tailing`, `${medians("all")} MB`);
  report(`  The console's own process, up to ${events}`, `${medians("own")} MB`);
}
