import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { openEmbedded } from "../../src/embedded/embedded-backend.ts";
import { formatCount } from "../../src/model/quantities.ts";
import { Stepper } from "../../src/ops/stepping/stepper.ts";
import { liveScreen } from "./live-screen.js";
import { millisecondsOf, percentile, report } from "./measure.ts";
import { SOURCES, timeOfQuery } from "./workload.ts";

const STEPS = 100;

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
    const heap = [];
    const onProgress = () => heap.push(process.memoryUsage().heapUsed / 2 ** 20);
    const took = await millisecondsOf(() => stepper.run([breakpoint], { onProgress }));
    const peaks = [heap.slice(0, heap.length / 2), heap.slice(heap.length / 2)].map((half) =>
      Math.round(Math.max(...half)),
    );
    report(`Run to a breakpoint on ${name}`, `${(queryMs / took).toFixed(2)} of query's speed`, "target 0.5");
    report("  Peak heap in its first and second half", `${peaks.join(" and ")} MB`, "target bounded");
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
