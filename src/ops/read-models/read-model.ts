import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { EstuiError } from "../../model/errors.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { CheckpointKeeper } from "./checkpoints.ts";
import { createDecoderLookup, type Decoded, type Registry } from "./registry.ts";
import type { EventSource, SourceEvent } from "./sources.ts";

export interface ReadModelOptions<Event extends SourceEvent, Types extends Registry> {
  /** Defaults to `read-model-1`, `read-model-2` and so on. */
  name?: string;
  source: EventSource<Event>;
  /** The event types and their decoders. Without a registry, every type is decoded as JSON. */
  registry?: Types;
  /** If true (the default), an event whose type is not in the registry is an error. If false, it is skipped. */
  strict?: boolean;
  handle(event: Decoded<Event, Types>): unknown;
  /** Milliseconds between polls of a source that has no `wait` method. Defaults to 1,000. */
  pace?: number;
  /** The store in which the model saves its position after each page, to resume after a restart. Requires `name`. */
  checkpoint?: { streams: Streams };
}

/**
 * The result of running a read model. A run reports errors here and never throws. The next run continues after `last`.
 */
export interface RunResult<Event = SourceEvent> {
  name: string;
  /** The last event that was handled successfully, in this run or an earlier one. */
  last?: Event;
  error?: unknown;
}

export interface ReadModel<Event = SourceEvent> {
  readonly name: string;
  /** Handles one page. */
  runOnce(): Promise<RunResult<Event> & { hadEvents: boolean }>;
  /** Handles events until the source has no more. */
  runToEnd(signal?: AbortSignal): Promise<RunResult<Event>>;
  /** Handles events until the signal aborts or an error occurs. An abort lets the current event finish first. */
  run(signal?: AbortSignal): Promise<RunResult<Event>>;
}

let unnamedCount = 0;

/** Implements `ReadModel`: fetches pages from the source, decodes and handles each event, and saves checkpoints. */
class ReadModelRunner<Event extends SourceEvent, Types extends Registry> implements ReadModel<Decoded<Event, Types>> {
  readonly name: string;
  private readonly findDecoder;
  private readonly checkpoints?: CheckpointKeeper;
  private position?: { cursor?: number; saved?: number };
  private last?: Decoded<Event, Types>;
  private isRunning = false;

  constructor(private readonly options: ReadModelOptions<Event, Types>) {
    const { name, checkpoint, source, registry } = options;
    // Default names depend on the order of creation, so an unnamed model could resume from another model's checkpoint.
    if (checkpoint && !name) throw new EstuiError("invalid", "A read model that keeps a checkpoint needs a name.");
    this.name = name || `read-model-${++unnamedCount}`;
    this.findDecoder = createDecoderLookup(registry);
    this.checkpoints = checkpoint && new CheckpointKeeper(checkpoint.streams, this.name, source.stream);
  }

  async runOnce(): Promise<RunResult<Decoded<Event, Types>> & { hadEvents: boolean }> {
    const fetched = { events: 0 };
    const result = await this.runGuarded(async () => {
      // A page of only system events has nothing to handle but is not the end of the source, so fetch another.
      while ((await this.processPage(undefined, fetched)) && fetched.events === 0) await nextTurn();
    });
    return { ...result, hadEvents: fetched.events > 0 };
  }

  runToEnd(signal?: AbortSignal): Promise<RunResult<Decoded<Event, Types>>> {
    return this.runGuarded(() => this.catchUp(signal), signal);
  }

  run(signal = new AbortController().signal): Promise<RunResult<Decoded<Event, Types>>> {
    const { source, pace = 1_000 } = this.options;
    return this.runGuarded(async () => {
      for (await this.catchUp(signal); !signal.aborted; await this.catchUp(signal)) {
        await (source.wait ? source.wait(this.position?.cursor, signal) : sleep(pace, undefined, { signal }));
      }
    }, signal);
  }

  /** Runs `work` unless a run is already in progress, and converts its outcome into a `RunResult`. */
  private async runGuarded(work: () => Promise<void>, signal?: AbortSignal): Promise<RunResult<Decoded<Event, Types>>> {
    const { name } = this;
    if (this.isRunning)
      return { name, last: this.last, error: new EstuiError("wrong-state", `"${name}" is running already.`) };
    this.isRunning = true;
    try {
      await work();
      return { name, last: this.last };
    } catch (error) {
      const isAbort =
        signal?.aborted && (error === signal.reason || (error instanceof Error && error.name === "AbortError"));
      return isAbort
        ? { name, last: this.last }
        : {
            name,
            last: this.last,
            error: error ?? new Error("The read model failed with null or undefined as its error."),
          };
    } finally {
      this.isRunning = false;
    }
  }

  private async catchUp(signal?: AbortSignal): Promise<void> {
    // Reads on the embedded backend resolve as microtasks, so yield to the event loop to let timers abort the signal.
    while (!signal?.aborted && (await this.processPage(signal))) await nextTurn();
  }

  /** Fetches and handles one page. Returns false if the source had no more events. */
  private async processPage(signal?: AbortSignal, fetched = { events: 0 }): Promise<boolean> {
    if (!this.position) {
      const saved = await this.checkpoints?.load();
      this.position = { cursor: saved ?? this.options.source.after, saved };
    }
    const { position } = this;
    const { events, reached } = await this.options.source.fetch(position.cursor, signal);
    fetched.events += events.length;
    try {
      for (const event of events) {
        if (signal?.aborted) return true;
        if (!(event.cursor > (position.cursor ?? Number.NEGATIVE_INFINITY))) {
          throw new EstuiError(
            "invalid",
            `The source of "${this.name}" gave the cursor ${event.cursor} after ${position.cursor}. Cursors must increase.`,
          );
        }
        await this.handle(event);
        position.cursor = event.cursor;
      }
      position.cursor = reached ?? position.cursor;
    } finally {
      // Save only after a page with events. In `$all`, each checkpoint event would otherwise cause another checkpoint.
      if (events.length > 0 && position.cursor !== undefined && position.cursor !== position.saved) {
        await this.checkpoints?.save(position.cursor);
        position.saved = position.cursor;
      }
    }
    return events.length > 0 || reached !== undefined;
  }

  private async handle(event: Event): Promise<void> {
    const decode = this.findDecoder(event.type);
    if (!decode && this.options.strict === false) return;
    if (!decode)
      throw new EstuiError(
        "failed",
        `The type "${event.type}" is not in the registry of "${this.name}". Add it, or set strict: false.`,
      );
    const decoded = { ...event, data: decode(event) } as unknown as Decoded<Event, Types>;
    await this.options.handle(decoded);
    this.last = decoded;
  }
}

/** Creates a read model, which passes the events of a source to a handler once one of its run methods is called. */
export function readModel<Event extends SourceEvent, const Types extends Registry = readonly string[]>(
  options: ReadModelOptions<Event, Types>,
): ReadModel<Decoded<Event, Types>> {
  return new ReadModelRunner(options);
}
