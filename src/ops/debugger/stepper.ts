import { setTimeout as sleep } from "node:timers/promises";
import type { Backend } from "../../model/backend.ts";
import { EstuiError, hasCode } from "../../model/errors.ts";
import type { Input } from "../../model/projections/definition.ts";
import { DEFAULT_CONFIG } from "../../model/projections/projection-config.ts";
import { addressOf } from "../../model/streams/events.ts";
import { SandboxPool } from "../../runtime/sandbox-pool.ts";
import { BreakpointMatcher, type StopPoint } from "./breakpoint-matcher.ts";
import { findFirstDifference } from "./difference.ts";
import { ExpressionEvaluator } from "./expression-evaluator.ts";
import { LineSession } from "./line-session.ts";
import { BEGINNING, readCheckpointOrigin } from "./origin.ts";
import { Replayer, RUN_BATCH_SIZE, STEP_BATCH_SIZE } from "./replayer.ts";
import type {
  Breakpoint,
  Difference,
  MoveEnd,
  MoveOptions,
  StartPoint,
  Step,
  SteppedEvent,
  SteppedRange,
  StepperOptions,
} from "./step.ts";
import { type StepRecord, toSteppedEvent } from "./step-records.ts";
import type { ReplaySetup } from "./timeline.ts";

export type { LineSession };

type StepperBackend = Pick<Backend, "streams" | "projections">;

const POLL_INTERVAL_MS = 250;

/**
 * Falls back to the default, because a user who may read a projection's events may not be allowed to read its config.
 */
async function readTimeout({ projections }: StepperBackend, name?: string): Promise<number> {
  const config =
    name === undefined
      ? DEFAULT_CONFIG
      : await projections
          .config(name)
          .catch((error) => (hasCode(error, "access-denied") ? DEFAULT_CONFIG : Promise.reject(error)));
  return config.projectionExecutionTimeout;
}

/**
 * Steps through a projection's events, forwards and backwards, on any backend. It writes nothing. Callers must wait for
 * one move to finish before they start the next.
 */
export class Stepper {
  startPoint: StartPoint = "beginning";
  /** Undefined before the first event. */
  current?: Step;
  follows?: string;
  private record?: StepRecord;

  private constructor(
    private readonly backend: StepperBackend,
    private readonly name: string | undefined,
    private readonly pool: SandboxPool,
    private replayer: Replayer,
    readonly warnings: string[],
  ) {}

  static async open(backend: StepperBackend, { source, name, dialect }: StepperOptions): Promise<Stepper> {
    const options = { dialect, timeoutMs: await readTimeout(backend, name) };
    const pool = new SandboxPool(2);
    const warnings: string[] = [];
    const warn = (text: string): void => void (warnings.includes(text) || warnings.push(text));
    try {
      const replayer = await Replayer.open({
        streams: backend.streams,
        pool,
        source,
        options,
        origin: BEGINNING,
        warn,
      });
      return new Stepper(backend, name, pool, replayer, warnings);
    } catch (error) {
      await pool.close();
      throw error;
    }
  }

  get source(): string {
    return this.setup.source;
  }

  get inputs(): string[] {
    return this.declaredInputs.map(({ stream }) => stream);
  }

  get declaredInputs(): Input[] {
    return this.replayer.timeline.inputs;
  }

  /** Whether the projection outputs results. If not, its result is its state. */
  get outputsState(): boolean {
    return this.replayer.timeline.definition.outputsState;
  }

  /** Makes later moves skip the steps of other partitions, except for a step that faults. */
  follow(partition: string | undefined): void {
    this.follows = partition;
  }

  /**
   * Returns up to `count` steps before the current one, oldest first. It returns only steps that are still in memory.
   */
  earlier(count: number): Step[] {
    const { timeline } = this.replayer;
    const before = timeline.records.filter((record) => record.index < this.index && this.isShown(record));
    return before.slice(Math.max(0, before.length - count)).map((record) => timeline.toStep(record));
  }

  async upcoming(count: number): Promise<SteppedEvent[]> {
    const { timeline } = this.replayer;
    if (this.index + 1 < timeline.firstIndex || this.index >= timeline.nextIndex) return [];
    const known = timeline.records
      .filter((record) => record.index > this.index && this.isShown(record))
      .slice(0, count);
    // An event's partition is known only after it is folded, so unfolded events are omitted while following one.
    const unfolded = this.follows === undefined ? await timeline.peek(count - known.length) : [];
    return [...known.map(({ item }) => item), ...unfolded].map(toSteppedEvent);
  }

  next(options: MoveOptions = {}): Promise<MoveEnd> {
    const batchSize = this.follows === undefined ? STEP_BATCH_SIZE : RUN_BATCH_SIZE;
    return this.seek(async ([record]) => record && { record, result: { why: "moved" } }, batchSize, options);
  }

  async previous(options: MoveOptions = {}): Promise<MoveEnd> {
    if (this.index <= 0) return { why: "start" };
    if (this.follows === undefined) return this.goTo(this.index - 1, options);
    const lastShown = (records: StepRecord[]): StepRecord | undefined =>
      records.findLast((record) => record.index < this.index && this.isShown(record));
    const { timeline } = this.replayer;
    let found = timeline.nextIndex >= this.index ? lastShown(timeline.records) : undefined;
    for (let index = found ? this.index : 0; index < this.index; ) {
      const records = await this.replayer.recordsFrom(index, RUN_BATCH_SIZE, options);
      if (records.length === 0) return { why: options.signal?.aborted ? "interrupted" : "start" };
      found = lastShown(records) ?? found;
      index += records.length;
      options.onProgress?.({ index: index - 1, phase: "replaying" });
    }
    return found ? this.goTo(found.index, options) : { why: "start" };
  }

  /** Moves forwards to a breakpoint, a fault or the end. If a condition fails, the current step does not change. */
  async run(breakpoints: Breakpoint[], options: MoveOptions = {}): Promise<MoveEnd> {
    const matcher = new BreakpointMatcher(this.pool, breakpoints);
    const startRecord = this.record;
    try {
      await matcher.load();
      const result = await this.seek((records) => matcher.findFirstHit(records), RUN_BATCH_SIZE, options);
      if (result.why !== "bad-condition") return result;
      const address = this.current && addressOf(this.current.event);
      this.setCurrent(startRecord);
      return { ...result, message: `${result.message}, at event ${address}` };
    } finally {
      matcher.close();
    }
  }

  /** Moves to the step at `index`, or to the last step if the input ends or faults before it. */
  async goTo(index: number, options: MoveOptions = {}): Promise<MoveEnd> {
    const [record] = await this.replayer.recordsFrom(Math.max(0, index), STEP_BATCH_SIZE, options);
    if (!record && options.signal?.aborted) return { why: "interrupted" };
    this.setCurrent(record ?? this.replayer.timeline.records.at(-1));
    return { why: this.record?.fault ? "fault" : record ? "moved" : "end" };
  }

  /** Starts again. With `fault` it stops on the faulting step, and otherwise before the first event. */
  async restart(startPoint: StartPoint, options: MoveOptions = {}): Promise<MoveEnd> {
    const { backend, name } = this;
    if (startPoint === "beginning") return this.startAt(startPoint, BEGINNING);
    if (name === undefined)
      throw new EstuiError("invalid", `A file has no ${startPoint} to start from. Name a projection.`);
    const status = await backend.projections.status(name);
    // Engine V2 does not report a fault while it runs, so only a finished search rules one out.
    const mayHideFault = status.v2 !== undefined && (status.fault !== undefined || status.v2.faultSearch !== "done");
    if (startPoint === "fault" && !status.status.includes("Faulted") && !mayHideFault)
      throw new EstuiError("wrong-state", `"${name}" has not faulted.`);
    let denial: string | undefined;
    const origin = await readCheckpointOrigin(backend, name, this.setup.warn).catch((error) => {
      // The checkpoint only shortens the way to the fault.
      if (startPoint !== "fault" || !hasCode(error, "access-denied")) throw error;
      denial = error.message;
      return BEGINNING;
    });
    const start = await this.startAt(startPoint, origin);
    if (denial) this.setup.warn(`${denial} Running to the fault from the beginning instead.`);
    if (startPoint === "checkpoint") return start;
    // Also break at the faulting event, because a rejected write or a forbidden emit faults only the live projection.
    const event = status.fault?.event;
    const result = await this.run(event ? [{ kind: "position", value: addressOf(event) }] : [], {
      ...options,
      waits: false,
    });
    if (result.why !== "fault")
      this.setup.warn(`It does not fault here. The live projection says: ${status.stateReason || status.status}`);
    return result;
  }

  /** Yields every step after the current one, up to the end of the input or a fault. */
  async *steps(): AsyncIterable<Step> {
    for (;;) {
      const records = await this.replayer.recordsFrom(this.index + 1, RUN_BATCH_SIZE);
      if (records.length === 0) return;
      for (const record of records) yield this.setCurrent(record) as Step;
    }
  }

  /** Evaluates an expression on a copy of the state after the current event, and returns the value as JSON. */
  async evaluate(expression: string): Promise<string> {
    if (!this.record) throw new EstuiError("wrong-state", "There is no event yet. Take a step first.");
    const evaluator = new ExpressionEvaluator(this.pool, expression, false);
    try {
      await evaluator.load();
      const found = await evaluator.findFirstResult([this.record]);
      if (found && found.failure === undefined) return found.value;
      throw new EstuiError("failed", found?.failure ?? "This event's body is not valid JSON.");
    } finally {
      evaluator.close();
    }
  }

  /**
   * Switches to a new source, replays to the same step, and returns the first step that differs. If it is interrupted,
   * the old source is kept.
   */
  async replace(source: string, options: MoveOptions = {}): Promise<Difference | undefined> {
    const edited = await Replayer.open({ ...this.setup, source });
    let unused = edited;
    try {
      const difference = await findFirstDifference(this.replayer, edited, this.index, options);
      const [record] = this.record ? await edited.recordsFrom(this.index, STEP_BATCH_SIZE, options) : [];
      if (options.signal?.aborted) return undefined;
      [unused, this.replayer] = [this.replayer, edited];
      this.setCurrent(this.record && (record ?? edited.timeline.records.at(-1)));
      return difference;
    } finally {
      unused.close();
    }
  }

  /** Starts line debugging of the current step. Returns undefined if none of the projection's code runs for it. */
  async stepInto(options: MoveOptions & { lines: number[] }): Promise<LineSession | undefined> {
    return this.record && LineSession.open(this.setup, this.index, options);
  }

  async span(): Promise<SteppedRange> {
    const from = this.setup.origin.tag;
    if (this.record) await this.replayer.recordsFrom(this.index, STEP_BATCH_SIZE);
    const { timeline } = this.replayer;
    return { inputs: timeline.inputs, from, to: this.record ? timeline.tagAfter(this.index) : from };
  }

  async close(): Promise<void> {
    this.replayer.close();
    await this.pool.close();
  }

  private get setup(): ReplaySetup {
    return this.replayer.timeline.setup;
  }

  private get index(): number {
    return this.record?.index ?? -1;
  }

  private isShown({ partition, fault }: StepRecord): boolean {
    return this.follows === undefined || partition === this.follows || fault !== undefined;
  }

  private setCurrent(record: StepRecord | undefined): Step | undefined {
    this.record = record;
    this.current = record && this.replayer.timeline.toStep(record);
    return this.current;
  }

  private async startAt(startPoint: StartPoint, origin: ReplaySetup["origin"]): Promise<MoveEnd> {
    const old = this.replayer;
    this.warnings.length = 0;
    this.replayer = await Replayer.open({ ...this.setup, origin });
    old.close();
    this.startPoint = startPoint;
    this.setCurrent(undefined);
    return { why: "start" };
  }

  /** Moves forwards until `find` returns a stop point among the steps of the followed partition, or among all steps. */
  private async seek(
    find: (records: StepRecord[]) => Promise<StopPoint | undefined>,
    batchSize: number,
    options: MoveOptions,
  ): Promise<MoveEnd> {
    const { signal, waits, onProgress } = options;
    for (let index = this.index + 1; !this.record?.fault; ) {
      const records = await this.replayer.recordsFrom(index, batchSize, options);
      const shown = this.follows === undefined ? records : records.filter((record) => this.isShown(record));
      const stopPoint = await find(shown);
      this.setCurrent(stopPoint?.record ?? shown.at(-1) ?? this.record);
      if (stopPoint && !stopPoint.record.fault) return stopPoint.result;
      if (this.record?.fault) break;
      if (signal?.aborted) return { why: "interrupted" };
      if (records.length === 0 && !waits) return { why: "end" };
      index += records.length;
      onProgress?.({ index: index - 1, phase: records.length > 0 ? "running" : "waiting" });
      if (records.length === 0) await sleep(POLL_INTERVAL_MS, undefined, { signal }).catch(() => {});
    }
    return { why: "fault" };
  }
}
