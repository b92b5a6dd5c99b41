import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { openEmbedded } from "../../src/embedded/embedded-backend.ts";
import { formatCount } from "../../src/model/text/quantities.ts";
import { Stepper } from "../../src/ops/debugger/stepper.ts";
import { liveScreen } from "./live-screen.js";
import { liveHeapMegabytes, millisecondsOf, percentile, report } from "./measure.ts";
import { SOURCES, timeOfQuery } from "./workload.ts";

const STEPS = 100;
const EARLY_STEP = 10_000;

async function onScreen(folder, path) {
  const file = join(folder, "category.js");
  writeFileSync(file, SOURCES.category);
  const screen = liveScreen(["step", file, "--db", path]);
  const step = (number) => new RegExp(`Step ${formatCount(number)} `);
  await screen.until(/n next/);
  await screen.until(/Step \d/, "n");
  const forwards = [];
  for (let number = 3; number < STEPS + 3; number++) {
    forwards.push(await millisecondsOf(() => screen.until(step(number), "n")));
  }
  await screen.quit();
  report("Step forward, key to paint, p95", `${percentile(forwards, 0.95).toFixed(0)} ms`, "target 50 ms");
}

export async function stepping(folder, path) {
  await onScreen(folder, path);
  const store = await openEmbedded({ path, access: "read-only" });
  const queryMs = await timeOfQuery(store);
  const runs = {
    "a type": { kind: "type", value: "Never" },
    "a condition": { kind: "condition", value: "state.n < 0" },
  };
  for (const [name, breakpoint] of Object.entries(runs)) {
    const stepper = await Stepper.open(store, { source: SOURCES.category });
    let early: number | undefined;
    const onProgress = ({ index }) => {
      if (index >= EARLY_STEP) early ??= liveHeapMegabytes();
    };
    const took = await millisecondsOf(() => stepper.run([breakpoint], { onProgress }));
    report(`Run to a breakpoint on ${name}`, `${(queryMs / took).toFixed(2)} of query's speed`, "target 0.5");
    report("  Live heap early on, and at the end", `${early} and ${liveHeapMegabytes()} MB`, "target bounded");
    await stepper.close();
  }
  const stepper = await Stepper.open(store, { source: SOURCES.category });
  await stepper.goTo(100_000);
  const back = [];
  while (back.length < 5_000) back.push(await millisecondsOf(() => stepper.previous()));
  report("Step back at event 100,000", `${back[0].toFixed(1)} ms`, "target 500 ms");
  report("  The slowest of 5,000 in a row, which replays", `${Math.max(...back).toFixed(0)} ms`);
  await stepper.close();
  await store.close();
}
