import { freemem, loadavg } from "node:os";
import type { Backend } from "../model/backend.ts";
import { STATS_PREFIX } from "../model/streams/stream-names.ts";
import { bytesOf } from "../model/text/text.ts";
import { createCpuMeter } from "./cpu-meter.ts";
import type { BackgroundFailures } from "./engine/failures.ts";

const ONE_DAY_MAX_AGE_METADATA = '{"$maxAge":86400}';

/** Appends a `$statsCollected` event to the statistics stream every period. Returns a function that stops it. */
export function startStatsCollector(
  backend: Backend,
  failures: BackgroundFailures,
  address: string,
  periodSeconds: number,
): () => void {
  const stream = STATS_PREFIX + address;
  const startTime = new Date(performance.timeOrigin).toISOString();
  const measureCpu = createCpuMeter();
  const collect = async (): Promise<void> => {
    const cpuPercent = measureCpu();
    const { events, streams } = await backend.info();
    // The `proc-` and `sys-` keys match a server's, so that projections written for a server work here too.
    const stats = {
      "proc-startTime": startTime,
      "proc-id": process.pid,
      "proc-mem": process.memoryUsage.rss(),
      "proc-cpu": cpuPercent,
      "sys-loadavg-1m": loadavg()[0],
      "sys-freeMem": freemem(),
      "es-events": events,
      "es-streams": streams,
    };
    if ((await backend.streams.metadata(stream)) === undefined)
      await backend.streams.setMetadata(stream, ONE_DAY_MAX_AGE_METADATA);
    await backend.streams.append(stream, [
      { type: "$statsCollected", isJson: true, data: bytesOf(JSON.stringify(stats)) },
    ]);
  };
  const timer = setInterval(() => failures.attempt("record statistics", collect), periodSeconds * 1000);
  return () => clearInterval(timer);
}
