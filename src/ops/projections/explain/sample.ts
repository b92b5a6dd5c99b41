import type { Backend } from "../../../model/backend.ts";
import { hasCode } from "../../../model/errors.ts";
import type { Input } from "../../../model/projections/definition.ts";
import { ALL, isSystemStream } from "../../../model/streams/stream-names.ts";
import type { Streams } from "../../../model/streams/streams.ts";
import type { SkipReason, StepperOptions } from "../../debugger/step.ts";
import { Stepper } from "../../debugger/stepper.ts";

const SAMPLE_EVENTS = 1_000;
/** A few matching events in a long log would otherwise mean reading all of it. */
const REPLAY_MS = 2_000;

export interface TypeSample {
  counts: Map<string, number>;
  events: number;
  isWhole: boolean;
}

export interface Replay {
  events: number;
  skipped: Map<SkipReason, { count: number; first: { stream: string; revision: number } }>;
  emittedTo: Set<string>;
  partitions: Set<string>;
  warnings: string[];
}

/** The types of the newest events. A replay cannot tell them, as it is given only the types that have a handler. */
export async function sampleTypes(streams: Streams, inputs: Input[]): Promise<TypeSample> {
  const sample: TypeSample = { counts: new Map(), events: 0, isWhole: true };
  const count = Math.ceil(SAMPLE_EVENTS / inputs.length);
  for (const { stream } of inputs) {
    const page = await streams.read(stream, { backwards: true, count, resolveLinks: stream !== ALL }).catch((error) => {
      if (!hasCode(error, "stream-not-found", "stream-deleted", "access-denied")) throw error;
      return { events: [], atEnd: error.code !== "access-denied" };
    });
    sample.isWhole &&= page.atEnd;
    for (const { event } of page.events) {
      if (!event || event.type.startsWith("$") || (stream === ALL && isSystemStream(event.stream))) continue;
      sample.counts.set(event.type, (sample.counts.get(event.type) ?? 0) + 1);
      sample.events++;
    }
  }
  return sample;
}

/** Folds the first events apart from the live projection. Undefined for a source that does not load here. */
export async function replay(
  backend: Backend,
  options: StepperOptions,
  abort?: AbortSignal,
): Promise<Replay | undefined> {
  let stepper: Stepper | undefined;
  try {
    stepper = await Stepper.open(backend, options);
    const signal = AbortSignal.timeout(REPLAY_MS);
    const seen: Replay = {
      events: 0,
      skipped: new Map(),
      emittedTo: new Set(),
      partitions: new Set(),
      warnings: [...stepper.warnings],
    };
    while (seen.events < SAMPLE_EVENTS && !signal.aborted && !abort?.aborted) {
      if ((await stepper.next({ signal })).why !== "moved" || !stepper.current) break;
      const { skipped, outputs, event, partition } = stepper.current;
      seen.events++;
      for (const output of outputs) if (output.kind === "emit") seen.emittedTo.add(output.stream);
      if (partition !== undefined) seen.partitions.add(partition);
      if (!skipped) continue;
      const { count = 0, first = event } = seen.skipped.get(skipped) ?? {};
      seen.skipped.set(skipped, { count: count + 1, first });
    }
    return seen;
  } catch (error) {
    if (hasCode(error, "invalid", "access-denied")) return undefined;
    throw error;
  } finally {
    await stepper?.close();
  }
}
