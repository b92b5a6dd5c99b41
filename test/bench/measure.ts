import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { descendantsOf } from "../support/process-table.ts";

const SAMPLE_MS = 1_000;

export async function millisecondsOf(work) {
  const began = performance.now();
  await work();
  return performance.now() - began;
}

export function percentile(values, share) {
  return values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1];
}

export function report(what, figure, target = "") {
  console.log(`${what.padEnd(58)}${figure.padEnd(44)}${target}`);
}

export const perSecond = (count, milliseconds) => `${Math.round(count / milliseconds) * 1000} /s`;

/** Of a process and all that it has started. Linux only. */
export function processorMsOf(pid) {
  const ticksASecond = Number(execFileSync("getconf", ["CLK_TCK"]));
  const ticks = [pid, ...descendantsOf(pid).map((child) => child.pid)].flatMap((one) =>
    readFileSync(`/proc/${one}/stat`, "utf8").split(") ")[1].split(" ").slice(11, 13).map(Number),
  );
  return (ticks.reduce((sum, count) => sum + count) * 1000) / ticksASecond;
}

/** Resident, of a process itself and with all that it has started. */
export function megabytesOf(pid) {
  const own = Number(spawnSync("ps", ["-o", "rss=", "-p", String(pid)]).stdout) * 1024;
  const all = descendantsOf(pid).reduce((sum, { bytes }) => sum + bytes, own);
  return { own: own / 2 ** 20, all: all / 2 ** 20 };
}

/** Of this process, without its garbage. */
export function liveHeapMegabytes() {
  setFlagsFromString("--expose-gc");
  runInNewContext("gc")();
  return Math.round(process.memoryUsage().heapUsed / 2 ** 20);
}

/** Runs the built program to its end, and gives its time and the most memory that it and its sandboxes were seen with. */
export async function costOf(...args) {
  const child = spawn(process.execPath, ["bin/estui.js", ...args], { stdio: ["ignore", "ignore", "inherit"] });
  let megabytes = 0;
  const sampler = setInterval(() => {
    megabytes = Math.max(megabytes, Math.round(megabytesOf(child.pid).all));
  }, SAMPLE_MS);
  const milliseconds = await millisecondsOf(() => once(child, "exit"));
  clearInterval(sampler);
  if (child.exitCode !== 0) throw new Error(`estui ${args.join(" ")} failed.`);
  return { milliseconds, megabytes };
}
