import type { Backend } from "../../model/backend.ts";
import { EstuiError, hasCode } from "../../model/errors.ts";
import type { Dialect } from "../../model/projections/dialect.ts";
import { healthOf } from "../../model/projections/projection-status.ts";
import { staleIndexText } from "../../model/projections/stale-index.ts";
import type {
  Breakpoint,
  Difference,
  LineMove,
  LinePause,
  MoveEnd,
  MoveOptions,
  StartPoint,
  SteppedEvent,
} from "../../ops/debugger/step.ts";
import { type LineSession, Stepper } from "../../ops/debugger/stepper.ts";
import { findStaleIndex } from "../../ops/projections/stale-indexes.ts";
import type { Messages } from "../stores/messages.ts";
import type { LiveStore } from "../stores/store.ts";
import type { DebugState, DebugViewState } from "./debug-state.ts";
import type { Debuggee } from "./debuggee.ts";
import { describeMoveEnd } from "./move-end-text.ts";
import { MoveQueue } from "./move-queue.ts";

interface SessionContext {
  backend: Backend;
  dialect?: Dialect;
  messages: Messages;
}

/** The number of events to list on each side of the current one, which is enough to fill a tall screen. */
const QUEUE_EVENTS_PER_SIDE = 30;

/**
 * The store behind the debugger's panes. It holds the current position among the events, and runs the moves (step, run,
 * go to) that change it. It does not poll, and reads only during a move.
 */
export class DebugSession implements LiveStore<DebugState> {
  snapshot: DebugState;
  readonly moves = new MoveQueue(() => this.update({}));
  private stepper?: Stepper;
  /** Set only while a handler is being stepped line by line. */
  private lineSession?: LineSession;
  private inputWarnings: string[] = [];
  /** The source as it is stored in the projection or the file, without unsaved edits. */
  private storedSource?: string;
  private onChange?: () => void;

  constructor(
    private readonly context: SessionContext,
    readonly debuggee: Debuggee,
  ) {
    const view = { source: debuggee.source ?? "", earlier: [], upcoming: [], warnings: [] };
    const flags = { isLoaded: true, isEdited: false, isRunning: false, isBusy: false, isSlow: false };
    this.snapshot = { view, markedLines: new Set(), breakpoints: [], ...flags };
  }

  start(onChange: () => void): void {
    this.onChange = onChange;
  }

  stop(): void {
    this.onChange = undefined;
  }

  refresh(): void {}

  /** Loads the source, and goes to the event that faulted the live projection, or else to the first event. */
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
      const status = isLive ? await projections.status(name) : undefined;
      // Engine V2 has a fault while it is still reported as running.
      const isFaulted = status && (healthOf(status) === "faulted" || (status.v2 && status.fault));
      return isFaulted ? this.startAt("fault", options) : this.loadedStepper.next(options);
    });
  }

  /**
   * Steps to the next line inside a handler, and otherwise to the next event. The choice is made when the move runs.
   */
  next(): Promise<void> {
    return this.move((options) =>
      this.lineSession ? this.moveInHandler("over", options) : this.loadedStepper.next(options),
    );
  }

  stepInto(): Promise<void> {
    return this.move(async (options) => {
      if (this.lineSession) return this.moveInHandler("in", options);
      if (!(await this.enterHandler(options))) this.context.messages.add("note", "No code ran for this event.");
      return undefined;
    });
  }

  stepOut(): Promise<void> {
    return this.move((options) => this.moveInHandler("out", options));
  }

  /** Runs until a marked line or a `debugger` statement is reached. */
  continue(): Promise<void> {
    return this.move(async (options) => {
      while (!this.lineSession) {
        const pause = await this.enterHandler(options);
        if (pause && this.snapshot.markedLines.has(pause.line)) return undefined;
        // An event that ran no code has no line to continue from.
        const arrival = pause ? undefined : await this.loadedStepper.next(options);
        if (arrival && arrival.why !== "moved") return arrival;
      }
      return this.moveInHandler("continue", options);
    });
  }

  finishEvent(): Promise<void> {
    return this.move((options) => this.leaveHandler(options));
  }

  previous(): Promise<void> {
    return this.moveBetweenEvents((stepper, options) => stepper.previous(options));
  }

  goTo(index: number): Promise<void> {
    return this.moveBetweenEvents((stepper, options) => stepper.goTo(index, options));
  }

  restart(point: StartPoint): Promise<void> {
    return this.moveBetweenEvents((_, options) => this.startAt(point, options));
  }

  followPartition(partition: string | undefined): Promise<void> {
    return this.moveBetweenEvents(async (stepper) => {
      stepper.follow(partition);
      return undefined;
    });
  }

  /** Runs until a breakpoint, a fault or an interrupt. At the end of the input it waits for new events. */
  run(): Promise<void> {
    this.update({ isRunning: true });
    const run = (stepper: Stepper, { signal, onProgress }: MoveOptions): Promise<MoveEnd> =>
      stepper.run([...this.snapshot.breakpoints], {
        signal,
        waits: true,
        onProgress: (progress) => {
          // While the run waits for new events, the panes show the latest step.
          if (progress.phase === "waiting" && stepper.current !== this.view.step) this.showStep(stepper, []);
          onProgress?.(progress);
        },
      });
    return this.moveBetweenEvents(run).finally(() => this.update({ isRunning: false }));
  }

  setBreakpoints(breakpoints: readonly Breakpoint[]): void {
    this.update({ breakpoints });
  }

  toggleLineBreakpoint(line: number): Promise<unknown> {
    const markedLines = new Set(this.snapshot.markedLines);
    if (!markedLines.delete(line)) markedLines.add(line);
    this.update({ markedLines });
    return this.moves.add(async () => void (await this.lineSession?.setLines([...markedLines])));
  }

  /** Records that this source has been saved to the projection or the file. */
  markStored(source: string): void {
    this.storedSource = source;
    this.update({});
  }

  evaluate(expression: string): Promise<string | undefined> {
    return this.moves.add(() => (this.lineSession ?? this.loadedStepper).evaluate(expression));
  }

  /** Replays to the current event with another source. Resolves to the first step that differs, if there is one. */
  async replaceSource(source: string): Promise<Difference | undefined> {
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
      await this.lineSession?.close();
      await this.stepper?.close();
    });
  }

  get loadedStepper(): Stepper {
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

  private async startAt(point: StartPoint, options: MoveOptions): Promise<MoveEnd> {
    const arrival = await this.loadedStepper.restart(point, options);
    return arrival.why === "start" ? this.loadedStepper.next(options) : arrival;
  }

  private async enterHandler(options: MoveOptions): Promise<LinePause | undefined> {
    this.lineSession = await this.loadedStepper.stepInto({ ...options, lines: [...this.snapshot.markedLines] });
    return this.lineSession?.pause;
  }

  private async moveInHandler(lineMove: LineMove, options: MoveOptions): Promise<MoveEnd | undefined> {
    let pause: LinePause | undefined;
    let arrival: MoveEnd | undefined;
    try {
      pause = await this.lineSession?.move(lineMove, options);
    } finally {
      if (!pause) arrival = await this.leaveHandler({ onProgress: options.onProgress });
    }
    return arrival;
  }

  /** Ends line-by-line stepping, if it is active, and completes the event that was paused. */
  private async leaveHandler(options: MoveOptions): Promise<MoveEnd | undefined> {
    const { lineSession } = this;
    if (!lineSession) return undefined;
    this.lineSession = undefined;
    await lineSession.close();
    return this.loadedStepper.goTo(lineSession.pause.index, options);
  }

  /** Queues a move between events, which first leaves any paused handler. */
  private moveBetweenEvents(
    action: (stepper: Stepper, options: MoveOptions) => Promise<MoveEnd | undefined>,
  ): Promise<void> {
    return this.move(async (options) => {
      await this.leaveHandler(options);
      return action(this.loadedStepper, options);
    });
  }

  /** Queues a move, and then updates the panes and reports why it stopped. */
  private move(action: (options: MoveOptions) => Promise<MoveEnd | undefined>): Promise<void> {
    return this.moves.add(async (options) => {
      const arrival = await action(options).finally(() => this.showCurrentStep());
      const remark = arrival && describeMoveEnd(arrival, this.loadedStepper.inputs, this.view.step !== undefined);
      if (remark) this.context.messages.add(...remark);
    });
  }

  private async showCurrentStep(): Promise<void> {
    const { stepper, lineSession } = this;
    if (!stepper) return;
    // A failed read is ignored. The step is useful without the upcoming events, and the next move reports an outage.
    const upcoming = lineSession ? this.view.upcoming : await stepper.upcoming(QUEUE_EVENTS_PER_SIDE).catch(() => []);
    this.showStep(stepper, upcoming);
  }

  private showStep(stepper: Stepper, upcoming: SteppedEvent[]): void {
    const { source, current: step } = stepper;
    const warnings = [...this.inputWarnings, ...stepper.warnings];
    const earlier = stepper.earlier(QUEUE_EVENTS_PER_SIDE);
    this.update({ view: { source, step, earlier, upcoming, pause: this.lineSession?.pause, warnings } });
  }

  private get view(): DebugViewState {
    return this.snapshot.view;
  }

  private update(changes: Partial<DebugState>): void {
    const { isBusy, isSlow, progress } = this.moves;
    const { startPoint, follows } = this.stepper ?? {};
    const { source } = changes.view ?? this.view;
    const isEdited = this.storedSource !== undefined && this.storedSource !== source;
    this.snapshot = {
      ...this.snapshot,
      ...changes,
      isBusy,
      isSlow,
      progress,
      startPoint,
      followedPartition: follows,
      isEdited,
    };
    this.onChange?.();
  }
}
