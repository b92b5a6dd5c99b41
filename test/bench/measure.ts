import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { descendantsOf } from "../support/process-table.ts";

export async function millisecondsOf(work) {
  const began = performance.now();
  await work();
  return performance.now() - began;
}

export function percentile(values, share) {
  return values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1];
}

export function report(what, figure, target = "") {
  console.log(`${what.padEnd(58)}${figure.padEnd(34)}${target}`);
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
