import { freemem, loadavg } from "node:os";
import type { Backend } from "../model/backend.ts";
import { STATS_PREFIX } from "../model/streams/stream-names.ts";
import { bytesOf } from "../model/text/text.ts";
import type { Failures } from "./engine/failures.ts";

const KEPT_FOR_A_DAY = '{"$maxAge":86400}';

/** Appends an event of figures every period, until the function that it gives is called. */
export function collectStats(backend: Backend, failures: Failures, address: string, periodSeconds: number): () => void {
  const stream = STATS_PREFIX + address;
  const startTime = new Date(performance.timeOrigin).toISOString();
  let before = { usage: process.cpuUsage(), time: performance.now() };
  const collect = async (): Promise<void> => {
    const { user, system } = process.cpuUsage(before.usage);
    const cpuPercent = (user + system) / 10 / (performance.now() - before.time);
    before = { usage: process.cpuUsage(), time: performance.now() };
    const { events, streams } = await backend.info();
    // The `proc-` and `sys-` keys are a server's, so that projections written for one find them.
    const figures = {
      "proc-startTime": startTime,
      "proc-id": process.pid,
      "proc-mem": process.memoryUsage.rss(),
      "proc-cpu": Math.round(cpuPercent * 10) / 10,
      "sys-loadavg-1m": loadavg()[0],
      "sys-freeMem": freemem(),
      "es-events": events,
      "es-streams": streams,
    };
    if ((await backend.streams.metadata(stream)) === undefined)
      await backend.streams.setMetadata(stream, KEPT_FOR_A_DAY);
    await backend.streams.append(stream, [
      { type: "$statsCollected", isJson: true, data: bytesOf(JSON.stringify(figures)) },
    ]);
  };
  const timer = setInterval(() => failures.attempt("record statistics", collect), periodSeconds * 1000);
  return () => clearInterval(timer);
}
