// Runs a projection source over a backend's streams in a local sandbox, without creating a projection.

import { ReadAhead } from "../../model/async/read-ahead.ts";
import { WakeUp } from "../../model/async/wake-up.ts";
import { type CheckpointTag, cursorIn, type Input, inputsOf } from "../../model/projections/definition.ts";
import type { Dialect } from "../../model/projections/dialect.ts";
import { Feed } from "../../model/projections/feed.ts";
import { DEFAULT_CONFIG } from "../../model/projections/projection-config.ts";
import type { Fault } from "../../model/projections/projection-status.ts";
import type { PartitionState } from "../../model/projections/projections.ts";
import { cursorOf } from "../../model/streams/events.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { FaultError, Fold } from "../../runtime/fold.ts";
import type { Output } from "../../runtime/protocol.ts";
import { SandboxPool } from "../../runtime/sandbox-pool.ts";
import { asBadSource } from "./check-source.ts";

export type EmitOutput = Extract<Output, { kind: "emit" }>;

/** The result of a query. After a fault, it covers the events before the faulting one. */
export interface QueryResult {
  /** The partitions, sorted by name. */
  partitions: PartitionState[];
  emits: EmitOutput[];
  fault?: Fault;
}

export interface QueryOptions {
  dialect?: Dialect;
  /** The position at which to stop in each input. By default each is read to its end. */
  until?: CheckpointTag;
  /** Collects the emitted events. By default they are dropped, so that memory use does not grow with the log. */
  keepsEmits?: boolean;
  /** Awaited once the source has loaded, before its inputs are read. */
  beforeReading?(inputs: Input[]): Promise<void>;
  onLog?(text: string): void;
  onWarning?(text: string): void;
  /** Called with the number of events processed so far. */
  onProgress?(events: number): void;
}

function isEmit(output: Output): output is EmitOutput {
  return output.kind === "emit";
}

/** Wraps `streams` so that each scan ends at the tag `until`. */
function limitScans(streams: Streams, until: CheckpointTag): Pick<Streams, "scan"> {
  return {
    async scan(stream, options) {
      const page = await streams.scan(stream, options);
      const last = cursorIn(until, stream);
      const entries = page.entries.filter(
        (entry) => (Array.isArray(entry) ? entry[0] : cursorOf(stream, entry)) <= last,
      );
      return { ...page, entries, atEnd: page.atEnd || entries.length < page.entries.length };
    },
  };
}

/** Folds a source to the end of its input or to a fault, and writes nothing. */
export async function resultOfFold(streams: Streams, source: string, options: QueryOptions = {}): Promise<QueryResult> {
  const emits: EmitOutput[] = [];
  let fault: Fault | undefined;
  const partitions = new Map<string, PartitionState>();
  const activity = new WakeUp();
  const reading = new AbortController();
  const pool = new SandboxPool(1);
  const timeoutMs = DEFAULT_CONFIG.projectionExecutionTimeout;
  const fold = new Fold(
    pool,
    source,
    { dialect: options.dialect, mayEmit: true, timeoutMs },
    {
      isBlank: true,
      partition: (partition) => partitions.get(partition) ?? { partition },
      log: (level, text) => (level === "log" ? options.onLog?.(text) : options.onWarning?.(text)),
    },
  );
  try {
    const definition = await fold.load().catch((error) => Promise.reject(asBadSource(error)));
    await options.beforeReading?.(inputsOf(definition));
    const scanner = options.until ? limitScans(streams, options.until) : streams;
    const feed = new Feed(definition, new Map(), scanner, false, options.onWarning);
    const input = new ReadAhead(feed, DEFAULT_CONFIG.pendingEventsThreshold, () => activity.wake());
    let isFullyRead = false;
    let events = 0;
    const filling = input.fill(reading.signal).finally(() => {
      isFullyRead = true;
      activity.wake();
    });
    filling.catch(() => {});
    while (!isFullyRead || input.items.length > 0) {
      await activity.until(() => isFullyRead || input.items.length > 0);
      for await (const step of fold.run([...input.items])) {
        input.remove(step.items.length);
        events += step.items.length;
        options.onProgress?.(events);
        for (const change of step.changes) partitions.set(change.partition, change);
        if (!options.keepsEmits) continue;
        for (const outputs of step.outputs.values()) for (const emit of outputs.filter(isEmit)) emits.push(emit);
      }
    }
    await filling;
  } catch (error) {
    if (!(error instanceof FaultError)) throw error;
    fault = error.fault;
  } finally {
    reading.abort();
    fold.close();
    await pool.close();
  }
  return {
    partitions: [...partitions.keys()].sort().map((key) => partitions.get(key) as PartitionState),
    emits,
    fault,
  };
}

/** Yields the final state of each partition, sorted by name. Throws a `FaultError` if the source faults. */
export async function* query(
  streams: Streams,
  source: string,
  options: QueryOptions = {},
): AsyncIterable<PartitionState> {
  const { partitions, fault } = await resultOfFold(streams, source, options);
  if (fault) throw new FaultError(fault);
  yield* partitions;
}
