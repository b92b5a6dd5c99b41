import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { EstuiError } from "../../model/errors.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { CheckpointKeeper } from "./checkpoints.ts";
import { type Decoded, decodersOf, type Registry } from "./registry.ts";
import type { EventSource, SourceEvent } from "./sources.ts";

export interface ReadModelOptions<Event extends SourceEvent, Types extends Registry> {
  /** `read-model-1`, `read-model-2` and so on by default. */
  name?: string;
  source: EventSource<Event>;
  /** Without one, every type is decoded as JSON. */
  registry?: Types;
  /** Whether a type that is not in the registry is an error, as by default, or is passed over. */
  strict?: boolean;
  handle(event: Decoded<Event, Types>): unknown;
  /** Milliseconds between looks at a source that cannot push; 1,000 by default. */
  pace?: number;
  /** The store in which to keep its place after each page, so that it resumes after a restart. It needs a name. */
  checkpoint?: { streams: Streams };
}

/** A run never throws. Running again goes on after `last`. */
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
  /** Until the source has no more. */
  runToEnd(signal?: AbortSignal): Promise<RunResult<Event>>;
  /** Until it is aborted or fails. The event that is being handled is finished first. */
  run(signal?: AbortSignal): Promise<RunResult<Event>>;
}

let unnamed = 0;

class Runner<Event extends SourceEvent, Types extends Registry> implements ReadModel<Decoded<Event, Types>> {
  readonly name: string;
  private readonly decoderOf;
  private readonly keeper?: CheckpointKeeper;
  private place?: { cursor?: number; saved?: number };
  private last?: Decoded<Event, Types>;
  private isRunning = false;

  constructor(private readonly options: ReadModelOptions<Event, Types>) {
    const { name, checkpoint, source, registry } = options;
    // Numbers depend on the order of creation, so one could resume from another model's place.
    if (checkpoint && !name) throw new EstuiError("invalid", "A read model that keeps a checkpoint needs a name.");
    this.name = name || `read-model-${++unnamed}`;
    this.decoderOf = decodersOf(registry);
    this.keeper = checkpoint && new CheckpointKeeper(checkpoint.streams, this.name, source.stream);
  }

  async runOnce(): Promise<RunResult<Decoded<Event, Types>> & { hadEvents: boolean }> {
    const seen = { events: 0 };
    const result = await this.running(async () => {
      // A page of nothing but system events is not the end, and not anything either.
      while ((await this.page(undefined, seen)) && seen.events === 0) await nextTurn();
    });
    return { ...result, hadEvents: seen.events > 0 };
  }

  runToEnd(signal?: AbortSignal): Promise<RunResult<Decoded<Event, Types>>> {
    return this.running(() => this.drain(signal), signal);
  }

  run(signal = new AbortController().signal): Promise<RunResult<Decoded<Event, Types>>> {
    const { source, pace = 1_000 } = this.options;
    return this.running(async () => {
      for (await this.drain(signal); !signal.aborted; await this.drain(signal)) {
        await (source.wait ? source.wait(this.place?.cursor, signal) : sleep(pace, undefined, { signal }));
      }
    }, signal);
  }

  private async running(work: () => Promise<void>, signal?: AbortSignal): Promise<RunResult<Decoded<Event, Types>>> {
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
        : { name, last: this.last, error: error ?? new Error("Nothing was thrown as the reason.") };
    } finally {
      this.isRunning = false;
    }
  }

  private async drain(signal?: AbortSignal): Promise<void> {
    // An embedded read never leaves the microtask queue, which would starve timers and so the signal.
    while (!signal?.aborted && (await this.page(signal))) await nextTurn();
  }

  /** False when the source had no more. */
  private async page(signal?: AbortSignal, seen = { events: 0 }): Promise<boolean> {
    if (!this.place) {
      const saved = await this.keeper?.load();
      this.place = { cursor: saved ?? this.options.source.after, saved };
    }
    const { place } = this;
    const { events, reached } = await this.options.source.fetch(place.cursor, signal);
    seen.events += events.length;
    try {
      for (const event of events) {
        if (signal?.aborted) return true;
        if (!(event.cursor > (place.cursor ?? Number.NEGATIVE_INFINITY))) {
          throw new EstuiError(
            "invalid",
            `The source of "${this.name}" gave the cursor ${event.cursor} after ${place.cursor}. Cursors must rise.`,
          );
        }
        await this.handle(event);
        place.cursor = event.cursor;
      }
      place.cursor = reached ?? place.cursor;
    } finally {
      // Only after a page with events, or in `$all` each checkpoint would call for the next.
      if (events.length > 0 && place.cursor !== undefined && place.cursor !== place.saved) {
        await this.keeper?.save(place.cursor);
        place.saved = place.cursor;
      }
    }
    return events.length > 0 || reached !== undefined;
  }

  private async handle(event: Event): Promise<void> {
    const decode = this.decoderOf(event.type);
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

export function readModel<Event extends SourceEvent, const Types extends Registry = readonly string[]>(
  options: ReadModelOptions<Event, Types>,
): ReadModel<Decoded<Event, Types>> {
  return new Runner(options);
}
