import { setTimeout as sleep } from "node:timers/promises";
import type { Backend } from "../../model/backend.ts";
import { EstuiError, hasCode } from "../../model/errors.ts";
import type { Input } from "../../model/projections/definition.ts";
import { DEFAULT_CONFIG } from "../../model/projections/projection-config.ts";
import { addressOf } from "../../model/streams/events.ts";
import { SandboxPool } from "../../runtime/sandbox-pool.ts";
import { firstDifference } from "./difference.ts";
import { ExpressionEvaluator } from "./expression-evaluator.ts";
import { LineSession } from "./line-session.ts";
import { eventOf, type Moment } from "./moments.ts";
import { BEGINNING, checkpointOrigin } from "./origin.ts";
import { Replayer, RUN_EVENTS, STEP_EVENTS } from "./replayer.ts";
import type {
  Arrival,
  Breakpoint,
  Difference,
  MoveOptions,
  Span,
  StartPoint,
  Step,
  SteppedEvent,
  StepperOptions,
} from "./step.ts";
import type { Setting } from "./timeline.ts";
import { type Hit, Watch } from "./watch.ts";

export type { LineSession };

type Source = Pick<Backend, "streams" | "projections">;

const WAITING_POLL_MS = 250;

/** A user who may read a projection's events need not have the right to read its config. */
async function timeoutOf({ projections }: Source, name?: string): Promise<number> {
  const config =
    name === undefined
      ? DEFAULT_CONFIG
      : await projections
          .config(name)
          .catch((error) => (hasCode(error, "access-denied") ? DEFAULT_CONFIG : Promise.reject(error)));
  return config.projectionExecutionTimeout;
}

/** Steps through a projection, forwards and back, on any backend. It writes nothing. Make one move at a time. */
export class Stepper {
  startPoint: StartPoint = "beginning";
  /** Undefined before the first event. */
  current?: Step;
  follows?: string;
  private moment?: Moment;

  private constructor(
    private readonly backend: Source,
    private readonly name: string | undefined,
    private readonly pool: SandboxPool,
    private reel: Replayer,
    readonly warnings: string[],
  ) {}

  static async open(backend: Source, { source, name, dialect }: StepperOptions): Promise<Stepper> {
    const options = { dialect, timeoutMs: await timeoutOf(backend, name) };
    const pool = new SandboxPool(2);
    const warnings: string[] = [];
    const warn = (text: string): void => void (warnings.includes(text) || warnings.push(text));
    try {
      const reel = await Replayer.open({ streams: backend.streams, pool, source, options, origin: BEGINNING, warn });
      return new Stepper(backend, name, pool, reel, warnings);
    } catch (error) {
      await pool.close();
      throw error;
    }
  }

  get source(): string {
    return this.setting.source;
  }

  get inputs(): string[] {
    return this.declaredInputs.map(({ stream }) => stream);
  }

  get declaredInputs(): Input[] {
    return this.reel.timeline.inputs;
  }

  /** Whether results are output. If not, a result is the state. */
  get outputsState(): boolean {
    return this.reel.timeline.definition.outputsState;
  }

  /** Later moves pass over other partitions, but not over a fault. */
  follow(partition: string | undefined): void {
    this.follows = partition;
  }

  /** Those that are at hand, oldest first. */
  earlier(count: number): Step[] {
    const { timeline } = this.reel;
    const before = timeline.moments.filter((moment) => moment.index < this.index && this.isShown(moment));
    return before.slice(Math.max(0, before.length - count)).map((moment) => timeline.stepOf(moment));
  }

  async upcoming(count: number): Promise<SteppedEvent[]> {
    const { timeline } = this.reel;
    if (this.index + 1 < timeline.first || this.index >= timeline.frontier) return [];
    const known = timeline.moments
      .filter((moment) => moment.index > this.index && this.isShown(moment))
      .slice(0, count);
    // Which partition an event is in is known only once it has been folded.
    const unfolded = this.follows === undefined ? await timeline.peek(count - known.length) : [];
    return [...known.map(({ item }) => item), ...unfolded].map(eventOf);
  }

  next(options: MoveOptions = {}): Promise<Arrival> {
    const ahead = this.follows === undefined ? STEP_EVENTS : RUN_EVENTS;
    return this.seek(async ([moment]) => moment && { moment, arrival: { why: "moved" } }, ahead, options);
  }

  async previous(options: MoveOptions = {}): Promise<Arrival> {
    if (this.index <= 0) return { why: "start" };
    if (this.follows === undefined) return this.goTo(this.index - 1, options);
    const lastShown = (moments: Moment[]): Moment | undefined =>
      moments.findLast((moment) => moment.index < this.index && this.isShown(moment));
    const { timeline } = this.reel;
    let found = timeline.frontier >= this.index ? lastShown(timeline.moments) : undefined;
    for (let index = found ? this.index : 0; index < this.index; ) {
      const moments = await this.reel.from(index, RUN_EVENTS, options);
      if (moments.length === 0) return { why: options.signal?.aborted ? "interrupted" : "start" };
      found = lastShown(moments) ?? found;
      index += moments.length;
      options.onProgress?.({ index: index - 1, phase: "replaying" });
    }
    return found ? this.goTo(found.index, options) : { why: "start" };
  }

  async run(breakpoints: Breakpoint[], options: MoveOptions = {}): Promise<Arrival> {
    const watch = new Watch(this.pool, breakpoints);
    const place = this.moment;
    try {
      await watch.load();
      const arrival = await this.seek((moments) => watch.firstHit(moments), RUN_EVENTS, options);
      if (arrival.why !== "bad-condition") return arrival;
      const at = this.current && addressOf(this.current.event);
      this.arriveAt(place);
      return { ...arrival, message: `${arrival.message}, at event ${at}` };
    } finally {
      watch.close();
    }
  }

  /** To that step, or to the last if the input ends or faults before it. */
  async goTo(index: number, options: MoveOptions = {}): Promise<Arrival> {
    const [moment] = await this.reel.from(Math.max(0, index), STEP_EVENTS, options);
    if (!moment && options.signal?.aborted) return { why: "interrupted" };
    this.arriveAt(moment ?? this.reel.timeline.moments.at(-1));
    return { why: this.moment?.fault ? "fault" : moment ? "moved" : "end" };
  }

  /** `fault` ends on the step that faults; the others before the first event. */
  async restart(startPoint: StartPoint, options: MoveOptions = {}): Promise<Arrival> {
    const { backend, name } = this;
    if (startPoint === "beginning") return this.startAt(startPoint, BEGINNING);
    if (name === undefined)
      throw new EstuiError("invalid", `A file has no ${startPoint} to start from. Name a projection.`);
    const status = await backend.projections.status(name);
    if (startPoint === "fault" && !status.status.includes("Faulted"))
      throw new EstuiError("wrong-state", `"${name}" has not faulted.`);
    const start = await this.startAt(startPoint, await checkpointOrigin(backend, name, this.setting.warn));
    if (startPoint === "checkpoint") return start;
    // A refused write, or an emit that is not allowed, faults only the live projection.
    const event = status.fault?.event;
    const arrival = await this.run(event ? [{ kind: "position", value: addressOf(event) }] : [], {
      ...options,
      waits: false,
    });
    if (arrival.why !== "fault")
      this.setting.warn(`It does not fault here. The live projection says: ${status.stateReason}`);
    return arrival;
  }

  /** Every step after the current one, to the end of the input or a fault. */
  async *steps(): AsyncIterable<Step> {
    for (;;) {
      const moments = await this.reel.from(this.index + 1, RUN_EVENTS);
      if (moments.length === 0) return;
      for (const moment of moments) yield this.arriveAt(moment) as Step;
    }
  }

  /** As JSON. It sees a copy of the state after the current event. */
  async evaluate(expression: string): Promise<string> {
    if (!this.moment) throw new EstuiError("wrong-state", "There is no event yet. Take a step first.");
    const probe = new ExpressionEvaluator(this.pool, expression, false);
    try {
      await probe.load();
      const found = await probe.find([this.moment]);
      if (found && found.failure === undefined) return found.value;
      throw new EstuiError("failed", found?.failure ?? "This event's body is not valid JSON.");
    } finally {
      probe.close();
    }
  }

  /** Takes a new source and replays to the same step. If it is interrupted, the old source stays. */
  async replace(source: string, options: MoveOptions = {}): Promise<Difference | undefined> {
    const edited = await Replayer.open({ ...this.setting, source });
    let loser = edited;
    try {
      const difference = await firstDifference(this.reel, edited, this.index, options);
      const [moment] = this.moment ? await edited.from(this.index, STEP_EVENTS, options) : [];
      if (options.signal?.aborted) return undefined;
      [loser, this.reel] = [this.reel, edited];
      this.arriveAt(this.moment && (moment ?? edited.timeline.moments.at(-1)));
      return difference;
    } finally {
      loser.close();
    }
  }

  /** Undefined when none of the projection's code runs for the current step. */
  async stepInto(options: MoveOptions & { lines: number[] }): Promise<LineSession | undefined> {
    return this.moment && LineSession.open(this.setting, this.index, options);
  }

  async span(): Promise<Span> {
    const from = this.setting.origin.tag;
    if (this.moment) await this.reel.from(this.index, STEP_EVENTS);
    const { timeline } = this.reel;
    return { inputs: timeline.inputs, from, to: this.moment ? timeline.tagAfter(this.index) : from };
  }

  async close(): Promise<void> {
    this.reel.close();
    await this.pool.close();
  }

  private get setting(): Setting {
    return this.reel.timeline.setting;
  }

  private get index(): number {
    return this.moment?.index ?? -1;
  }

  private isShown({ partition, fault }: Moment): boolean {
    return this.follows === undefined || partition === this.follows || fault !== undefined;
  }

  private arriveAt(moment: Moment | undefined): Step | undefined {
    this.moment = moment;
    this.current = moment && this.reel.timeline.stepOf(moment);
    return this.current;
  }

  private async startAt(startPoint: StartPoint, origin: Setting["origin"]): Promise<Arrival> {
    const old = this.reel;
    this.warnings.length = 0;
    this.reel = await Replayer.open({ ...this.setting, origin });
    old.close();
    this.startPoint = startPoint;
    this.arriveAt(undefined);
    return { why: "start" };
  }

  /** Goes forwards until `find` has a hit among the steps that are shown. */
  private async seek(
    find: (moments: Moment[]) => Promise<Hit | undefined>,
    ahead: number,
    options: MoveOptions,
  ): Promise<Arrival> {
    const { signal, waits, onProgress } = options;
    for (let index = this.index + 1; !this.moment?.fault; ) {
      const moments = await this.reel.from(index, ahead, options);
      const shown = this.follows === undefined ? moments : moments.filter((moment) => this.isShown(moment));
      const hit = await find(shown);
      this.arriveAt(hit?.moment ?? shown.at(-1) ?? this.moment);
      if (hit && !hit.moment.fault) return hit.arrival;
      if (this.moment?.fault) break;
      if (signal?.aborted) return { why: "interrupted" };
      if (moments.length === 0 && !waits) return { why: "end" };
      index += moments.length;
      onProgress?.({ index: index - 1, phase: moments.length > 0 ? "running" : "waiting" });
      if (moments.length === 0) await sleep(WAITING_POLL_MS, undefined, { signal }).catch(() => {});
    }
    return { why: "fault" };
  }
}
