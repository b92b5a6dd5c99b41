import { setTimeout as sleep } from "node:timers/promises";
import { openEmbedded } from "../../src/embedded/embedded-backend.ts";
import { bytesOf } from "../../src/model/text/text.ts";
import { benchmarkFirstFrame, benchmarkIdle } from "./console-latency.ts";
import { formatPercentile, type Keystroke, openReadyConsole, timeKeystrokes } from "./keystrokes.ts";
import { formatRate, measureMilliseconds, readResidentMegabytes, report } from "./measure.ts";
import { createEventBody, SOURCES } from "./workload.ts";

const PROJECTION_COUNT = 100;
const PING_COUNT = 200;
const PAUSE_MS = 5;
const RELAY_SOURCE = 'fromStream("ping").when({ Measured(s, e) { emit("pong", "Relayed", {}) } })';
const projectionName = (n) => `each-${PROJECTION_COUNT + n}`;

async function isBehind({ projections }, name) {
  return (await projections.status(name)).lag !== 0;
}

/** Measures the time from an append to the emit that it causes, repeatedly while `shouldContinue` returns true. */
async function measureRelayLatency({ streams }, shouldContinue) {
  const subscriptionController = new AbortController();
  const pongs = streams.subscribe("pong", { after: "end" }, subscriptionController.signal)[Symbol.asyncIterator]();
  const nextPong = async () => {
    while (!(await pongs.next()).value.events.length);
  };
  await pongs.next();
  const ping = () => streams.append("ping", [{ type: "Measured", isJson: true, data: bytesOf(createEventBody(0)) }]);
  const times = [];
  while (await shouldContinue(times.length)) {
    // Time is counted from when the append was due, because a blocked thread would otherwise hide its own delay.
    times.push((await measureMilliseconds(() => Promise.all([nextPong(), sleep(PAUSE_MS).then(ping)]))) - PAUSE_MS);
  }
  subscriptionController.abort();
  return `${formatPercentile(times, 0.5)}, p95 ${formatPercentile(times, 0.95)}, most ${formatPercentile(times, 1)}`;
}

async function measureDuringCatchUp(store, label, sources) {
  const names = sources.map((_, n) => `behind-${n}`);
  for (const [n, source] of sources.entries()) await store.projections.create(names[n], source, { emit: true });
  const shouldContinue = async (sampleCount) => sampleCount < PING_COUNT && (await isBehind(store, names[0]));
  report(`  While ${label}`, await measureRelayLatency(store, shouldContinue));
  for (const name of names) await store.projections.stop(name);
  for (const name of names) await store.projections.delete(name);
}

async function benchmarkEngine(path) {
  const store = await openEmbedded({ path, access: "existing", runEngine: true });
  await store.projections.create("relay", RELAY_SOURCE, { emit: true });
  for (let n = 0; n < PROJECTION_COUNT - 1; n++) {
    await store.projections.create(projectionName(n), SOURCES.perStream.replace("device", `site${n}`));
  }
  const eventOf = (n) => ({ stream: `site${n % (PROJECTION_COUNT - 1)}-${n % 7}`, type: "Measured", isJson: true });
  const events = Array.from({ length: 100_000 }, (_, n) => ({ ...eventOf(n), data: bytesOf(createEventBody(n)) }));
  const elapsedMs = await measureMilliseconds(async () => {
    for (let from = 0; from < events.length; from += 5_000)
      await store.streams.import(events.slice(from, from + 5_000));
    for (let n = 0; n < PROJECTION_COUNT - 1; n++)
      while (await isBehind(store, projectionName(n))) await sleep(PAUSE_MS);
  });
  report("Writing and folding, spread over 100 projections", formatRate(events.length, elapsedMs));
  report(
    "Append to emit among 100 projections, median",
    await measureRelayLatency(store, (sampleCount) => sampleCount < PING_COUNT),
  );
  await measureDuringCatchUp(store, "one catches up", [SOURCES.perStream]);
  await measureDuringCatchUp(store, "ten catch up", Array(10).fill(SOURCES.perStream));
  await measureDuringCatchUp(store, "one catches up that links every event", [
    SOURCES.linkEach.replace("linked", "relinked"),
  ]);
  const slowHandler = "const end = Date.now() + 2; while (Date.now() < end); s.n++";
  await measureDuringCatchUp(
    store,
    "three catch up that take 2 ms an event",
    Array(3).fill(SOURCES.category.replace("s.n++", slowHandler)),
  );
  await store.close();
}

/** Adds 100 running projections to the workload's store, and measures the engine and the console with them. */
export async function benchmarkManyProjections(path) {
  await benchmarkEngine(path);
  await benchmarkFirstFrame("First frame with 100 projections running", path);
  await benchmarkIdle("Idle with 100 projections running", path);
  const screen = await openReadyConsole(["--db", path], /each-100/);
  await screen.until(/─ each-100/, "2/each-\r");
  const downKeys = Array.from(
    { length: PROJECTION_COUNT - 2 },
    (_, n): Keystroke => ["j", new RegExp(`─ ${projectionName(n + 1)}`)],
  );
  report("Down a list of 100 projections, p95", formatPercentile(await timeKeystrokes(screen, downKeys), 0.95));
  report("  Memory, all processes", `${readResidentMegabytes(screen.pid).all.toFixed(0)} MB`);
  await screen.quit();
}
