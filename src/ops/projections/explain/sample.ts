import type { Backend } from "../../../model/backend.ts";
import { hasCode } from "../../../model/errors.ts";
import type { Input } from "../../../model/projections/definition.ts";
import type { Fault } from "../../../model/projections/projection-status.ts";
import { ALL, isSystemStream } from "../../../model/streams/stream-names.ts";
import type { Streams } from "../../../model/streams/streams.ts";
import type { SkipReason, StepperOptions } from "../../debugger/step.ts";
import { Stepper } from "../../debugger/stepper.ts";

const MAX_SAMPLED_EVENTS = 1_000;
/** Without a time limit, a projection that matches few events in a long log would read the whole log. */
const REPLAY_TIMEOUT_MS = 2_000;

export interface TypeSample {
  counts: Map<string, number>;
  events: number;
  /** Whether the sample has every event of the inputs. */
  isComplete: boolean;
}

/** What happened when the first events of the input were folded. */
export interface ReplaySummary {
  events: number;
  skipped: Map<SkipReason, { count: number; first: { stream: string; revision: number } }>;
  emittedTo: Set<string>;
  partitions: Set<string>;
  warnings: string[];
  fault?: Fault;
}

/** Counts the types of the newest events. A replay cannot do that, because it reads only the types that have a handler. */
export async function sampleTypes(streams: Streams, inputs: Input[]): Promise<TypeSample> {
  const sample: TypeSample = { counts: new Map(), events: 0, isComplete: true };
  const count = Math.ceil(MAX_SAMPLED_EVENTS / inputs.length);
  for (const { stream } of inputs) {
    const page = await streams.read(stream, { backwards: true, count, resolveLinks: stream !== ALL }).catch((error) => {
      if (!hasCode(error, "stream-not-found", "stream-deleted", "access-denied")) throw error;
      return { events: [], atEnd: error.code !== "access-denied" };
    });
    sample.isComplete &&= page.atEnd;
    for (const { event } of page.events) {
      if (!event || event.type.startsWith("$") || (stream === ALL && isSystemStream(event.stream))) continue;
      sample.counts.set(event.type, (sample.counts.get(event.type) ?? 0) + 1);
      sample.events++;
    }
  }
  return sample;
}

/** Folds the first events without touching the live projection. Returns undefined if the source does not load here. */
export async function replayFirstEvents(
  backend: Backend,
  options: StepperOptions,
  callerSignal?: AbortSignal,
): Promise<ReplaySummary | undefined> {
  let stepper: Stepper | undefined;
  try {
    stepper = await Stepper.open(backend, options);
    const signal = AbortSignal.timeout(REPLAY_TIMEOUT_MS);
    const summary: ReplaySummary = {
      events: 0,
      skipped: new Map(),
      emittedTo: new Set(),
      partitions: new Set(),
      warnings: [...stepper.warnings],
    };
    while (summary.events < MAX_SAMPLED_EVENTS && !signal.aborted && !callerSignal?.aborted) {
      if ((await stepper.next({ signal })).why !== "moved" || !stepper.current) break;
      const { skipped, outputs, event, partition } = stepper.current;
      summary.events++;
      for (const output of outputs) if (output.kind === "emit") summary.emittedTo.add(output.stream);
      if (partition !== undefined) summary.partitions.add(partition);
      if (!skipped) continue;
      const { count = 0, first = event } = summary.skipped.get(skipped) ?? {};
      summary.skipped.set(skipped, { count: count + 1, first });
    }
    return { ...summary, fault: stepper.current?.fault };
  } catch (error) {
    if (hasCode(error, "invalid", "access-denied")) return undefined;
    throw error;
  } finally {
    await stepper?.close();
  }
}
