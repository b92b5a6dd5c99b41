import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { openEmbedded } from "../../src/embedded/embedded-backend.ts";
import { formatCount } from "../../src/model/text/quantities.ts";
import { Stepper } from "../../src/ops/debugger/stepper.ts";
import { startLiveScreen } from "./live-screen.js";
import { liveHeapMegabytes, measureMilliseconds, percentile, report } from "./measure.ts";
import { measureQuery, SOURCES } from "./workload.ts";

const STEP_COUNT = 100;
const EARLY_STEP = 10_000;

async function measureStepOnScreen(folder, path) {
  const file = join(folder, "category.js");
  writeFileSync(file, SOURCES.category);
  const screen = startLiveScreen(["step", file, "--db", path]);
  const stepPattern = (number) => new RegExp(`Step ${formatCount(number)} `);
  await screen.until(/n next/);
  await screen.until(/Step \d/, "n");
  const forwardTimes = [];
  for (let number = 3; number < STEP_COUNT + 3; number++) {
    forwardTimes.push(await measureMilliseconds(() => screen.until(stepPattern(number), "n")));
  }
  await screen.quit();
  report("Step forward, key to paint, p95", `${percentile(forwardTimes, 0.95).toFixed(0)} ms`);
}

export async function benchmarkDebugger(folder, path) {
  await measureStepOnScreen(folder, path);
  const store = await openEmbedded({ path, access: "read-only" });
  const queryMs = await measureQuery(store);
  const breakpoints = {
    "a type": { kind: "type", value: "Never" },
    "a condition": { kind: "condition", value: "state.n < 0" },
  };
  for (const [name, breakpoint] of Object.entries(breakpoints)) {
    const stepper = await Stepper.open(store, { source: SOURCES.category });
    let earlyHeapMegabytes: number | undefined;
    const onProgress = ({ index }) => {
      if (index >= EARLY_STEP) earlyHeapMegabytes ??= liveHeapMegabytes();
    };
    const elapsedMs = await measureMilliseconds(() => stepper.run([breakpoint], { onProgress }));
    report(`Run to a breakpoint on ${name}`, `${(queryMs / elapsedMs).toFixed(2)} of query's speed`);
    report("  Live heap early on, and at the end", `${earlyHeapMegabytes} and ${liveHeapMegabytes()} MB`);
    await stepper.close();
  }
  const stepper = await Stepper.open(store, { source: SOURCES.category });
  await stepper.goTo(100_000);
  const backTimes = [];
  while (backTimes.length < 5_000) backTimes.push(await measureMilliseconds(() => stepper.previous()));
  report("Step back at event 100,000", `${backTimes[0].toFixed(1)} ms`);
  report("  The slowest of 5,000 in a row, which replays", `${Math.max(...backTimes).toFixed(0)} ms`);
  await stepper.close();
  await store.close();
}
