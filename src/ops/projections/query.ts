import { ReadAhead } from "../../model/async/read-ahead.ts";
import { WakeUp } from "../../model/async/wake-up.ts";
import { cursorIn, type Input, inputsOf, type Tag } from "../../model/projections/definition.ts";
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

export type Emit = Extract<Output, { kind: "emit" }>;

/** What a fold came to. After a fault, it is what the events before that came to. */
export interface Outcome {
  /** By name. */
  partitions: PartitionState[];
  emits: Emit[];
  fault?: Fault;
}

export interface QueryOptions {
  dialect?: Dialect;
  /** Where to stop in each input; at its end by default. */
  until?: Tag;
  /** Otherwise they are dropped, so that memory does not grow with the log. */
  keepsEmits?: boolean;
  /** Awaited once the source has loaded, before its inputs are read. */
  beforeReading?(inputs: Input[]): Promise<void>;
  onLog?(text: string): void;
  onWarning?(text: string): void;
  /** Called with the number of events that it has been through. */
  onProgress?(events: number): void;
}

function isEmit(output: Output): output is Emit {
  return output.kind === "emit";
}

function cutAt(streams: Streams, until: Tag): Pick<Streams, "scan"> {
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
export async function outcomeOfFold(streams: Streams, source: string, options: QueryOptions = {}): Promise<Outcome> {
  const emits: Emit[] = [];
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
    const feed = new Feed(definition, new Map(), options.until ? cutAt(streams, options.until) : streams);
    const input = new ReadAhead(feed, DEFAULT_CONFIG.pendingEventsThreshold, () => activity.wake());
    let isRead = false;
    let events = 0;
    const filled = input.fill(reading.signal).finally(() => {
      isRead = true;
      activity.wake();
    });
    filled.catch(() => {});
    while (!isRead || input.items.length > 0) {
      await activity.until(() => isRead || input.items.length > 0);
      for await (const step of fold.run([...input.items])) {
        input.remove(step.items.length);
        events += step.items.length;
        options.onProgress?.(events);
        for (const change of step.changes) partitions.set(change.partition, change);
        if (!options.keepsEmits) continue;
        for (const outputs of step.outputs.values()) for (const emit of outputs.filter(isEmit)) emits.push(emit);
      }
    }
    await filled;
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

/** Gives each partition by name at the end of the input. A fault is thrown. */
export async function* query(
  streams: Streams,
  source: string,
  options: QueryOptions = {},
): AsyncIterable<PartitionState> {
  const { partitions, fault } = await outcomeOfFold(streams, source, options);
  if (fault) throw new FaultError(fault);
  yield* partitions;
}
