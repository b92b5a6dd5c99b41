// Measures commands and the console on a large server at the far end of a slow link.

import { execFile } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { mapConcurrently } from "../../src/model/async/map-concurrently.ts";
import { parseConnection } from "../../src/model/connection/connection.ts";
import { healthOf } from "../../src/model/projections/projection-status.ts";
import { bytesOf } from "../../src/model/text/text.ts";
import { openRemote } from "../../src/remote/remote-backend.ts";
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

/** Fills a server unless an earlier run has, and waits until its projections have caught up. */
async function fill(connection) {
  const backend = openRemote(connection);
  const { streams, projections, subscriptions } = backend;
  if (!(await projections.list()).some(({ name }) => name === "devices")) {
    const event = (n) => ({ type: "Measured", isJson: true, data: bytesOf(createEventBody(n)) });
    await mapConcurrently(range(STREAMS), (n) => streams.append(streamName(n), [event(n), event(n + 1)]));
    for (const n of range(GROUPS)) await subscriptions.create({ stream: streamName(n), group: "mailer" });
    await mapConcurrently(
      range(PROJECTIONS - 1),
      (n) => projections.create(`count${n}`, `fromCategory("kind${n}").${COUNT_EVENTS}`),
      4,
    );
    await projections.create("devices", `fromCategory("device").foreachStream().${COUNT_EVENTS}.outputState()`);
  }
  while ((await projections.list({ withLag: true })).some((status) => healthOf(status) === "catching-up"))
    await sleep(2_000);
  await backend.close();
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
    streams: STREAMS,
  };
  for (const [command, minLines] of Object.entries(minLinesByCommand)) {
    const args = ["bin/estui.js", "--url", proxy.url, ...command.split(" "), "--json"];
    await reportMedian(`  estui ${command}`, proxy, () =>
      measureMilliseconds(async () => {
        const { stdout } = await promisify(execFile)(process.execPath, args, { maxBuffer: 2 ** 28 });
        if (stdout.trim().split("\n").length < minLines) throw new Error(`estui ${command} printed too little.`);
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
    const connection = parseConnection(url ?? served.url);
    await fill(connection);
    const onFinished = (cleanup) => cleanups.unshift(cleanup);
    const proxy = await nodeProxy(connection.hosts[0].port, { roundTripMs: ROUND_TRIP_MS, onFinished });
    report(`At ${ROUND_TRIP_MS} ms round trips`, `${PROJECTIONS} projections, ${STREAMS} streams`);
    await benchmarkCommands(proxy);
    await benchmarkConsole(proxy);
  } finally {
    for (const cleanup of cleanups) cleanup();
  }
}
