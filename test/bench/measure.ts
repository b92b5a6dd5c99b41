import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { descendantsOf } from "../support/process-table.ts";

const SAMPLE_INTERVAL_MS = 1_000;

export async function measureMilliseconds(work) {
  const startedAt = performance.now();
  await work();
  return performance.now() - startedAt;
}

export function percentile(values, fraction) {
  return values.toSorted((a, b) => a - b)[Math.ceil(fraction * values.length) - 1];
}

export function report(label, figure) {
  console.log(`${label.padEnd(58)}${figure}`);
}

export const formatRate = (count, milliseconds) => `${Math.round(count / milliseconds) * 1000} /s`;

/** Returns the CPU time of a process and all its descendants. It works only on Linux. */
export function readCpuMilliseconds(pid) {
  const ticksPerSecond = Number(execFileSync("getconf", ["CLK_TCK"]));
  // After the command name in /proc/PID/stat, the fields at indexes 11 and 12 are the user and system time.
  const ticks = [pid, ...descendantsOf(pid).map((child) => child.pid)].flatMap((processId) =>
    readFileSync(`/proc/${processId}/stat`, "utf8").split(") ")[1].split(" ").slice(11, 13).map(Number),
  );
  return (ticks.reduce((sum, count) => sum + count) * 1000) / ticksPerSecond;
}

/** Returns the resident memory of a process alone (`own`) and with its descendants (`all`). */
export function readResidentMegabytes(pid) {
  const own = Number(spawnSync("ps", ["-o", "rss=", "-p", String(pid)]).stdout) * 1024;
  const all = descendantsOf(pid).reduce((sum, { bytes }) => sum + bytes, own);
  return { own: own / 2 ** 20, all: all / 2 ** 20 };
}

/** Returns the heap size of this process after a garbage collection. */
export function liveHeapMegabytes() {
  setFlagsFromString("--expose-gc");
  runInNewContext("gc")();
  return Math.round(process.memoryUsage().heapUsed / 2 ** 20);
}

/** Runs an estui command to completion. Returns its duration, and the peak sampled memory of it and its sandboxes. */
export async function measureCommand(...args) {
  const child = spawn(process.execPath, ["bin/estui.js", ...args], { stdio: ["ignore", "ignore", "inherit"] });
  let megabytes = 0;
  const sampler = setInterval(() => {
    megabytes = Math.max(megabytes, Math.round(readResidentMegabytes(child.pid).all));
  }, SAMPLE_INTERVAL_MS);
  const milliseconds = await measureMilliseconds(() => once(child, "exit"));
  clearInterval(sampler);
  if (child.exitCode !== 0) throw new Error(`estui ${args.join(" ")} failed.`);
  return { milliseconds, megabytes };
}

export async function startServe(folder, file) {
  const args = ["bin/estui.js", "serve", "--db", join(folder, file), "--port", "0", "--json"];
  const child = spawn(process.execPath, args, { stdio: ["ignore", "pipe", "inherit"] });
  const [output] = await once(child.stdout, "data");
  return { child, url: `esdb://127.0.0.1:${JSON.parse(output).port}?tls=false` };
}
