import type { Backend } from "../../model/backend.ts";
import { EstuiError, hasCode } from "../../model/errors.ts";
import type { Dialect } from "../../model/projections/dialect.ts";
import { healthOf } from "../../model/projections/projection-status.ts";
import { staleIndexText } from "../../model/projections/stale-index.ts";
import type {
  Arrival,
  Breakpoint,
  Difference,
  LineMove,
  LinePause,
  MoveOptions,
  StartPoint,
  SteppedEvent,
} from "../../ops/debugger/step.ts";
import { type LineSession, Stepper } from "../../ops/debugger/stepper.ts";
import { findStaleIndex } from "../../ops/projections/stale-indexes.ts";
import type { Messages } from "../stores/messages.ts";
import type { Store } from "../stores/store.ts";
import { remarkOn } from "./arrivals.ts";
import type { DebugState, DebugViewState } from "./debug-state.ts";
import type { Debuggee } from "./debuggee.ts";
import { MoveQueue } from "./move-queue.ts";

interface SessionContext {
  backend: Backend;
  dialect?: Dialect;
  messages: Messages;
}

/** The events to show on each side of the current one: enough to fill the queue on a tall screen. */
const QUEUE_REACH = 30;

/** Where the debugger is among the events, and the moves that take it elsewhere. It reads only when it is moved. */
export class DebugSession implements Store<DebugState> {
  snapshot: DebugState;
  readonly moves = new MoveQueue(() => this.update({}));
  private stepper?: Stepper;
  /** While a handler is stepped line by line. */
  private lines?: LineSession;
  private inputWarnings: string[] = [];
  /** The source as it is in the projection or the file. */
  private storedSource?: string;
  private changed?: () => void;

  constructor(
    private readonly context: SessionContext,
    readonly debuggee: Debuggee,
  ) {
    const view = { source: debuggee.source ?? "", earlier: [], upcoming: [], warnings: [] };
    const flags = { isLoaded: true, isEdited: false, isRunning: false, isBusy: false, isSlow: false };
    this.snapshot = { view, markedLines: new Set(), breakpoints: [], ...flags };
  }

  start(changed: () => void): void {
    this.changed = changed;
  }

  stop(): void {
    this.changed = undefined;
  }

  refresh(): void {}

  /** Opens on the event that broke the live projection, or else on the first. */
  begin(): Promise<void> {
    const { projections } = this.context.backend;
    const { name, file, source } = this.debuggee;
    return this.move(async (options) => {
      this.storedSource = source ?? (await projections.source(name ?? ""));
      this.update({ view: { ...this.view, source: this.storedSource } });
      await this.load(this.storedSource).catch((error: unknown) => {
        if (hasCode(error, "invalid")) {
          this.update({ view: { ...this.view, loadFault: { ...error.details, message: error.message } } });
        }
        throw error;
      });
      const isLive = name !== undefined && file === undefined;
      const isFaulted = isLive && healthOf(await projections.status(name)) === "faulted";
      return isFaulted ? this.startAt("fault", options) : this.loaded.next(options);
    });
  }

  /** To the next line inside a handler, and otherwise to the next event. Which is settled at its turn. */
  next(): Promise<void> {
    return this.move((options) => (this.lines ? this.moveLine("over", options) : this.loaded.next(options)));
  }

  into(): Promise<void> {
    return this.move(async (options) => {
      if (this.lines) return this.moveLine("in", options);
      if (!(await this.enter(options))) this.context.messages.add("note", "No code ran for this event.");
      return undefined;
    });
  }

  out(): Promise<void> {
    return this.move((options) => this.moveLine("out", options));
  }

  continue(): Promise<void> {
    return this.move(async (options) => {
      while (!this.lines) {
        const pause = await this.enter(options);
        if (pause && this.snapshot.markedLines.has(pause.line)) return undefined;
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
    this.update({ isRunning: true });
    const run = (stepper: Stepper, { signal, onProgress }: MoveOptions): Promise<Arrival> =>
      stepper.run([...this.snapshot.breakpoints], {
        signal,
        waits: true,
        onProgress: (progress) => {
          // While it waits, the screen keeps up with the latest event.
          if (progress.phase === "waiting" && stepper.current !== this.view.step) this.showStep(stepper, []);
          onProgress?.(progress);
        },
      });
    return this.moveEvents(run).finally(() => this.update({ isRunning: false }));
  }

  setBreakpoints(breakpoints: readonly Breakpoint[]): void {
    this.update({ breakpoints });
  }

  toggleLine(line: number): Promise<unknown> {
    const markedLines = new Set(this.snapshot.markedLines);
    if (!markedLines.delete(line)) markedLines.add(line);
    this.update({ markedLines });
    return this.moves.add(async () => void (await this.lines?.setLines([...markedLines])));
  }

  /** Says that this source is now in the projection or the file. */
  markStored(source: string): void {
    this.storedSource = source;
    this.update({});
  }

  evaluate(expression: string): Promise<string | undefined> {
    return this.moves.add(() => (this.lines ?? this.loaded).evaluate(expression));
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
      await this.lines?.close();
      await this.stepper?.close();
    });
  }

  get loaded(): Stepper {
    if (this.stepper) return this.stepper;
    throw new EstuiError("invalid", "The source is not loaded. e edits it.");
  }

  private async load(source: string): Promise<Stepper> {
    const { backend, dialect } = this.context;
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
    this.lines = await this.loaded.stepInto({ ...options, lines: [...this.snapshot.markedLines] });
    return this.lines?.pause;
  }

  private async moveLine(how: LineMove, options: MoveOptions): Promise<Arrival | undefined> {
    let pause: LinePause | undefined;
    let arrival: Arrival | undefined;
    try {
      pause = await this.lines?.move(how, options);
    } finally {
      if (!pause) arrival = await this.leaveHandler({ onProgress: options.onProgress });
    }
    return arrival;
  }

  private async leaveHandler(options: MoveOptions): Promise<Arrival | undefined> {
    const { lines } = this;
    if (!lines) return undefined;
    this.lines = undefined;
    await lines.close();
    return this.loaded.goTo(lines.pause.index, options);
  }

  private moveEvents(how: (stepper: Stepper, options: MoveOptions) => Promise<Arrival | undefined>): Promise<void> {
    return this.move(async (options) => {
      await this.leaveHandler(options);
      return how(this.loaded, options);
    });
  }

  private move(how: (options: MoveOptions) => Promise<Arrival | undefined>): Promise<void> {
    return this.moves.add(async (options) => {
      const arrival = await how(options).finally(() => this.showArrival());
      const remark = arrival && remarkOn(arrival, this.loaded.inputs, this.view.step !== undefined);
      if (remark) this.context.messages.add(...remark);
    });
  }

  private async showArrival(): Promise<void> {
    const { stepper, lines } = this;
    if (!stepper) return;
    // The step is worth showing without what follows it, and the next move reports an outage.
    const upcoming = lines ? this.view.upcoming : await stepper.upcoming(QUEUE_REACH).catch(() => []);
    this.showStep(stepper, upcoming);
  }

  private showStep(stepper: Stepper, upcoming: SteppedEvent[]): void {
    const { source, current: step } = stepper;
    const warnings = [...this.inputWarnings, ...stepper.warnings];
    const earlier = stepper.earlier(QUEUE_REACH);
    this.update({ view: { source, step, earlier, upcoming, pause: this.lines?.pause, warnings } });
  }

  private get view(): DebugViewState {
    return this.snapshot.view;
  }

  private update(changes: Partial<DebugState>): void {
    const { isBusy, isSlow, progress } = this.moves;
    const { startPoint, follows } = this.stepper ?? {};
    const { source } = changes.view ?? this.view;
    const isEdited = this.storedSource !== undefined && this.storedSource !== source;
    this.snapshot = { ...this.snapshot, ...changes, isBusy, isSlow, progress, startPoint, follows, isEdited };
    this.changed?.();
  }
}
