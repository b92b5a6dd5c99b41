// Measures commands and the console on a large server at the far end of a slow link.

import { execFile } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import {
  EventStoreDBClient,
  jsonEvent,
  persistentSubscriptionToStreamSettingsFromDefaults,
} from "@eventstore/db-client";
import { mapConcurrently } from "../../src/model/async/map-concurrently.ts";
import { parseConnection } from "../../src/model/connection/connection.ts";
import { nodeProxy } from "../support/node-proxy.ts";
import { startLiveScreen } from "./live-screen.js";
import { measureMilliseconds, percentile, report, startServe } from "./measure.ts";
import { createEventBody } from "./workload.ts";

const ROUND_TRIP_MS = 150;
const STREAMS = 20_000;
const PROJECTIONS = 200;
const PARTITIONS = 1_000;
const GROUPS = 50;
const RUNS = 3;
const IDLE_MS = 20_000;

const COUNT_EVENTS = "when({ $init: () => ({ n: 0 }), Measured: (state) => { state.n++; } })";
const range = (length) => Array.from({ length }, (_, index) => index);
/** The first streams are the partitions of one projection. The others are spread over a category for each of the rest. */
const streamName = (n) => (n < PARTITIONS ? `device-${n}` : `kind${n % PROJECTIONS}-${n}`);

async function runCommand(url, command) {
  const args = ["bin/estui.js", "--url", url, ...command.split(" "), "--json"];
  const { stdout } = await promisify(execFile)(process.execPath, args, { maxBuffer: 2 ** 28 });
  return stdout.trim().split("\n");
}

/** Fills a server unless an earlier run has, and waits until its projections have caught up. */
async function fill(url) {
  const client = EventStoreDBClient.connectionString(url);
  if (!(await client.listProjections()).some(({ name }) => name === "devices")) {
    const event = (n) => jsonEvent({ type: "Measured", data: JSON.parse(createEventBody(n)) });
    await mapConcurrently(range(STREAMS), (n) => client.appendToStream(streamName(n), [event(n), event(n + 1)]));
    const settings = persistentSubscriptionToStreamSettingsFromDefaults({ startFrom: "start" });
    for (const n of range(GROUPS)) await client.createPersistentSubscriptionToStream(streamName(n), "mailer", settings);
    for (const n of range(PROJECTIONS - 1))
      await client.createProjection(`count${n}`, `fromCategory("kind${n}").${COUNT_EVENTS}`);
    await client.createProjection("devices", `fromCategory("device").foreachStream().${COUNT_EVENTS}.outputState()`);
  }
  await client.dispose();
  while ((await runCommand(url, "projection list --all")).some((line) => JSON.parse(line).health === "catching-up"))
    await sleep(2_000);
}

async function reportMedian(label, proxy, measure) {
  const [times, calls] = [[], []];
  while (times.length < RUNS) {
    proxy.calls.length = 0;
    times.push(await measure());
    calls.push(proxy.count());
  }
  report(label, `${(percentile(times, 0.5) / 1_000).toFixed(1)} s, ${percentile(calls, 0.5)} calls`);
}

async function benchmarkCommands(proxy) {
  const minLinesByCommand = {
    "projection list": PROJECTIONS,
    "projection state count1": 1,
    "projection status count1": 1,
    "projection partitions devices": PARTITIONS,
    "subscription list": GROUPS,
    health: PROJECTIONS + GROUPS,
    streams: STREAMS,
  };
  for (const [command, minLines] of Object.entries(minLinesByCommand)) {
    await reportMedian(`  estui ${command}`, proxy, () =>
      measureMilliseconds(async () => {
        if ((await runCommand(proxy.url, command)).length < minLines)
          throw new Error(`estui ${command} printed too little.`);
      }),
    );
  }
}

async function benchmarkConsole(proxy) {
  await reportMedian("  Until the console shows projections", proxy, async () => {
    const startedAt = performance.now();
    const screen = startLiveScreen(["--url", proxy.url]);
    await screen.until(/count0 .*Running/);
    const milliseconds = performance.now() - startedAt;
    await screen.quit();
    return milliseconds;
  });
  const screen = startLiveScreen(["--url", proxy.url]);
  await screen.until(/count0 .*Running/);
  const views = [
    ["streams", "1", /device-1 +2/],
    ["a projection's status", "2", /caught up/],
    ["the zoomed projections", "z", /count1 +Running +100% +0 /],
  ];
  for (const [view, keys, shown] of views) {
    await screen.until(shown, keys);
    await sleep(IDLE_MS / 4);
    proxy.calls.length = 0;
    await sleep(IDLE_MS);
    report(`  Idle on ${view}`, `${((proxy.count() * 1_000) / IDLE_MS).toFixed(1)} calls a second`);
  }
  await screen.quit();
}

/** `url` names a disposable server on this machine, without TLS, which is filled once. By default it is `estui serve`. */
export async function benchmarkLatency(folder, url) {
  const served = url ? undefined : await startServe(folder, "latency.db");
  const cleanups = [() => served?.child.kill()];
  try {
    const [{ port }] = parseConnection(url ?? served.url).hosts;
    await fill(url ?? served.url);
    const onFinished = (cleanup) => cleanups.unshift(cleanup);
    const proxy = await nodeProxy(port, { roundTripMs: ROUND_TRIP_MS, onFinished });
    report(`At ${ROUND_TRIP_MS} ms round trips`, `${PROJECTIONS} projections, ${STREAMS} streams`);
    await benchmarkCommands(proxy);
    await benchmarkConsole(proxy);
  } finally {
    for (const cleanup of cleanups) cleanup();
  }
}
