import { Stepper } from "../ops/debugger/stepper.ts";
import { FaultError } from "../runtime/fold.ts";
import { checkedStream, type EventToAppend, toNewEvent } from "./event-to-append.ts";
import { openStore } from "./store.ts";

/** What a projection produced from the events that were passed to `foldProjection`. */
export interface FoldedProjection {
  /** The final state of the root partition, or undefined if it has none. */
  state: unknown;
  /** The final result of the root partition: its state after any `transformBy` and `filterBy`. */
  result: unknown;
  /** The state and result of every partition that has state, by partition key. The root's key is `""`. */
  partitions: Record<string, { state: unknown; result: unknown }>;
  /** The emitted events and links, in order. A link has the type `$>`, and `revision@stream` as its data. */
  emitted: { stream: string; type: string; data: unknown; metadata?: unknown }[];
  /** The lines that the projection wrote with `log()`, in order. */
  logs: string[];
}

const parseOptional = (json: string | undefined): unknown => (json === undefined ? undefined : JSON.parse(json));

/**
 * Runs a projection over the given events and returns what it produced. It is meant for unit tests, and uses the same
 * runtime as a store does. If the projection faults, the promise rejects with the fault.
 *
 * @param source The projection's JavaScript source.
 * @param events The input events in order, each with the name of its stream.
 */
export async function foldProjection(
  source: string,
  events: (EventToAppend & { stream: string })[],
): Promise<FoldedProjection> {
  const store = await openStore(":memory:", { runProjections: false });
  let stepper: Stepper | undefined;
  try {
    await store.streams.import(events.map((event) => ({ ...toNewEvent(event), stream: checkedStream(event.stream) })));
    stepper = await Stepper.open(store, { source });
    const [states, results] = [new Map<string, string | undefined>(), new Map<string, string | undefined>()];
    const folded: Pick<FoldedProjection, "emitted" | "logs"> = { emitted: [], logs: [] };
    for await (const { partition, after, shared, outputs, logs, fault } of stepper.steps()) {
      if (fault) throw new FaultError(fault);
      if (partition !== undefined) states.set(partition, after);
      if (shared) states.set("", shared.after);
      folded.logs.push(...logs);
      for (const output of outputs) {
        if (output.kind === "result") results.set(output.partition, output.result);
        if (output.kind !== "emit") continue;
        const { stream, type, isJson, data, metadata } = output;
        folded.emitted.push({
          stream,
          type,
          data: isJson ? parseOptional(data) : data,
          ...(metadata && { metadata: parseOptional(metadata) }),
        });
      }
    }
    const resultsByPartition = stepper.outputsState ? results : states;
    const existingStates = [...states].filter(([, state]) => state !== undefined);
    const partitions = Object.fromEntries(
      existingStates.map(([key, state]) => [
        key,
        { state: parseOptional(state), result: parseOptional(resultsByPartition.get(key)) },
      ]),
    );
    return { state: partitions[""]?.state, result: partitions[""]?.result, partitions, ...folded };
  } finally {
    await stepper?.close();
    await store.close();
  }
}
