import type { Backend } from "../../model/backend.ts";
import type { Dialect } from "../../model/dialect.ts";
import { EstuiError, hasCode } from "../../model/errors.ts";
import { type Fault, healthOf } from "../../model/projection-status.ts";
import { staleIndexText } from "../../model/stale-index.ts";
import { findStaleIndex } from "../../ops/stale-indexes.ts";
import type {
  Arrival,
  Breakpoint,
  Difference,
  LineMove,
  LinePause,
  MoveOptions,
  StartPoint,
  Step,
  SteppedEvent,
} from "../../ops/stepping/step.ts";
import { type LineSession, Stepper } from "../../ops/stepping/stepper.ts";
import type { Messages } from "../models/messages.ts";
import { remarkOn } from "./arrivals.ts";
import type { Debuggee } from "./debug-options.ts";
import { MoveQueue } from "./move-queue.ts";

/** What the panes show. It is replaced whole when a move ends, so that they never show half of one. */
export interface Sight {
  source: string;
  step?: Step;
  earlier: Step[];
  upcoming: SteppedEvent[];
  pause?: LinePause;
  /** Why the source does not load. */
  refusal?: Fault;
}

export interface JourneyParts {
  backend: Backend;
  dialect?: Dialect;
  messages: Messages;
  changed(): void;
}

/** Enough to fill the queue on a tall screen. */
const AROUND = 30;

/** Where the debugger is among the events, and the moves that take it elsewhere. */
export class Journey {
  /** What was wrong with the input when the source was loaded. */
  inputWarnings: string[] = [];
  readonly moves: MoveQueue;
  readonly markedLines = new Set<number>();
  breakpoints: Breakpoint[] = [];
  sight: Sight;
  /** A run may wait for ever, so nothing that needs an answer may queue behind it. */
  isRunning = false;
  stepper?: Stepper;
  private session?: LineSession;

  constructor(
    private readonly parts: JourneyParts,
    private readonly debuggee: Partial<Debuggee>,
  ) {
    this.moves = new MoveQueue(parts.changed);
    this.sight = { source: debuggee.source ?? "", earlier: [], upcoming: [] };
  }

  /** Opens on the event that broke the live projection, or else on the first. */
  begin(): Promise<void> {
    const { projections } = this.parts.backend;
    const { name, file, source } = this.debuggee;
    return this.move(async (options) => {
      this.sight = { ...this.sight, source: source ?? (await projections.source(name ?? "")) };
      await this.load(this.sight.source).catch((error: unknown) => {
        if (hasCode(error, "invalid"))
          this.sight = { ...this.sight, refusal: { ...error.details, message: error.message } };
        throw error;
      });
      const isLive = name !== undefined && file === undefined;
      const isFaulted = isLive && healthOf(await projections.status(name)) === "faulted";
      return isFaulted ? this.startAt("fault", options) : this.loaded.next(options);
    });
  }

  /** To the next line inside a handler, and otherwise to the next event. Which is settled at its turn. */
  next(): Promise<void> {
    return this.move((options) => (this.session ? this.moveLine("over", options) : this.loaded.next(options)));
  }

  into(): Promise<void> {
    return this.move(async (options) => {
      if (this.session) return this.moveLine("in", options);
      if (!(await this.enter(options))) this.parts.messages.add("note", "No code ran for this event.");
      return undefined;
    });
  }

  out(): Promise<void> {
    return this.move((options) => this.moveLine("out", options));
  }

  continue(): Promise<void> {
    return this.move(async (options) => {
      while (!this.session) {
        const pause = await this.enter(options);
        if (pause && this.markedLines.has(pause.line)) return undefined;
        // An event that ran no code has no line to continue from.
        const arrival = pause ? undefined : await this.loaded.next(options);
        if (arrival && arrival.why !== "moved") return arrival;
      }
      return this.moveLine("continue", options);
    });
  }

  finishEvent(): Promise<void> {
    return this.move((options) => this.leaveHandler(options));
  }

  previous(): Promise<void> {
    return this.moveEvents((stepper, options) => stepper.previous(options));
  }

  goTo(index: number): Promise<void> {
    return this.moveEvents((stepper, options) => stepper.goTo(index, options));
  }

  restart(point: StartPoint): Promise<void> {
    return this.moveEvents((_, options) => this.startAt(point, options));
  }

  follow(partition: string | undefined): Promise<void> {
    return this.moveEvents(async (stepper) => {
      stepper.follow(partition);
      return undefined;
    });
  }

  run(): Promise<void> {
    this.isRunning = true;
    const run = (stepper: Stepper, { signal, onProgress }: MoveOptions): Promise<Arrival> =>
      stepper.run(this.breakpoints, {
        signal,
        waits: true,
        onProgress: (progress) => {
          // While it waits, the screen keeps up with the latest event.
          if (progress.phase === "waiting" && stepper.current !== this.sight.step) this.see(stepper, []);
          onProgress?.(progress);
        },
      });
    return this.moveEvents(run).finally(() => {
      this.isRunning = false;
    });
  }

  toggleLine(line: number): Promise<unknown> {
    if (!this.markedLines.delete(line)) this.markedLines.add(line);
    return this.moves.add(async () => void (await this.session?.setLines([...this.markedLines])));
  }

  evaluate(expression: string): Promise<string | undefined> {
    return this.moves.add(() => (this.session ?? this.loaded).evaluate(expression));
  }

  /** Replays to the same event with another source. */
  async replace(source: string): Promise<Difference | undefined> {
    let difference: Difference | undefined;
    await this.move(async (options) => {
      await this.leaveHandler(options);
      if (this.stepper) difference = await this.stepper.replace(source, options);
      else await (await this.load(source)).next(options);
      return undefined;
    });
    return difference;
  }

  async close(): Promise<void> {
    this.moves.interrupt();
    await this.moves.add(async () => {
      await this.session?.close();
      await this.stepper?.close();
    });
  }

  get loaded(): Stepper {
    if (this.stepper) return this.stepper;
    throw new EstuiError("invalid", "The source is not loaded. e edits it.");
  }

  private async load(source: string): Promise<Stepper> {
    const { backend, dialect } = this.parts;
    this.stepper = await Stepper.open(backend, { source, name: this.debuggee.name, dialect });
    const stale = await findStaleIndex(backend, this.stepper.declaredInputs);
    this.inputWarnings = stale ? [staleIndexText(stale)] : [];
    return this.stepper;
  }

  private async startAt(point: StartPoint, options: MoveOptions): Promise<Arrival> {
    const arrival = await this.loaded.restart(point, options);
    return arrival.why === "start" ? this.loaded.next(options) : arrival;
  }

  private async enter(options: MoveOptions): Promise<LinePause | undefined> {
    this.session = await this.loaded.stepInto({ ...options, lines: [...this.markedLines] });
    return this.session?.pause;
  }

  private async moveLine(how: LineMove, options: MoveOptions): Promise<Arrival | undefined> {
    let pause: LinePause | undefined;
    let arrival: Arrival | undefined;
    try {
      pause = await this.session?.move(how, options);
    } finally {
      if (!pause) arrival = await this.leaveHandler({ onProgress: options.onProgress });
    }
    return arrival;
  }

  private async leaveHandler(options: MoveOptions): Promise<Arrival | undefined> {
    const { session } = this;
    if (!session) return undefined;
    this.session = undefined;
    await session.close();
    return this.loaded.goTo(session.pause.index, options);
  }

  private moveEvents(how: (stepper: Stepper, options: MoveOptions) => Promise<Arrival | undefined>): Promise<void> {
    return this.move(async (options) => {
      await this.leaveHandler(options);
      return how(this.loaded, options);
    });
  }

  private move(how: (options: MoveOptions) => Promise<Arrival | undefined>): Promise<void> {
    return this.moves.add(async (options) => {
      const arrival = await how(options).finally(() => this.look());
      const remark = arrival && remarkOn(arrival, this.loaded.inputs, this.sight.step !== undefined);
      if (remark) this.parts.messages.add(...remark);
    });
  }

  private async look(): Promise<void> {
    const { stepper, session } = this;
    if (!stepper) return;
    // The step is worth showing without what follows it, and the next move reports an outage.
    const upcoming = session ? this.sight.upcoming : await stepper.upcoming(AROUND).catch(() => []);
    this.see(stepper, upcoming);
  }

  private see(stepper: Stepper, upcoming: SteppedEvent[]): void {
    const { source, current: step } = stepper;
    this.sight = { source, step, earlier: stepper.earlier(AROUND), upcoming, pause: this.session?.pause };
  }
}
