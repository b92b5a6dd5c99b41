import { EstuiError } from "../../model/errors.ts";
import type { FeedItem } from "../../model/projections/feed.ts";
import { InspectedSandbox } from "../../runtime/inspected-sandbox.ts";
import type { EvaluationResult, Pause } from "../../runtime/protocol.ts";
import type { LineMove, LinePause, MoveOptions } from "./step.ts";
import { toSteppedEvent } from "./step-records.ts";
import { type ReplaySetup, Timeline } from "./timeline.ts";

const REPLAY_BATCH_SIZE = 1_000;
/** Effectively no timeout. `InspectedSandbox` enforces the real one, and does not count time spent paused. */
const NO_TIMEOUT_MS = 2 ** 31;

/**
 * Debugs a step line by line. It replays the earlier steps in a process of its own, so the `Stepper` is not affected.
 */
export class LineSession {
  pause!: LinePause;
  private breakpointLines: number[] = [];
  private item!: FeedItem;
  private timeline!: Timeline;
  private readonly sandbox: InspectedSandbox;
  /** Resolves when the current event has been folded. */
  private folding?: Promise<boolean>;
  private onPause?: (pause: Pause) => void;
  private resume?: (move: LineMove) => void;

  private constructor(private readonly setup: ReplaySetup) {
    this.sandbox = new InspectedSandbox(setup.options.timeoutMs);
  }

  /** Returns undefined if none of the projection's code runs for that step, or if it is interrupted. */
  static async open(
    setup: ReplaySetup,
    index: number,
    options: MoveOptions & { lines: number[] },
  ): Promise<LineSession | undefined> {
    const session = new LineSession(setup);
    const pause = await session.runUntilPause(options, () => session.begin(index, options));
    return pause && session;
  }

  /**
   * Returns the next pause, or undefined if the event finishes or the move is interrupted. The session is then closed.
   */
  move(move: LineMove, options: MoveOptions = {}): Promise<LinePause | undefined> {
    return this.runUntilPause(options, async () => {
      const paused = this.nextPause();
      this.resume?.(move);
      let pause = await paused;
      const mayPauseLater =
        move === "continue" && (this.breakpointLines.length > 0 || /\bdebugger\b/.test(this.setup.source));
      while (!pause && mayPauseLater && (await this.startEvent())) {
        options.onProgress?.({ index: this.timeline.nextIndex, phase: "running" });
        pause = await this.nextPause();
      }
      return pause;
    });
  }

  async setLines(lines: number[]): Promise<void> {
    this.breakpointLines = lines;
    await this.sandbox.sendCommand({ kind: "set-breakpoints", lines });
  }

  async evaluate(expression: string): Promise<string> {
    const { text, isError }: EvaluationResult = JSON.parse(
      await this.sandbox.sendCommand({ kind: "evaluate", expression }),
    );
    if (isError) throw new EstuiError("failed", text);
    return text;
  }

  close(): void {
    this.timeline?.close();
    this.sandbox.end();
  }

  /** Runs `work`, and closes the session if the signal aborts or `work` does not end at a pause. */
  private async runUntilPause(
    { signal }: MoveOptions,
    work: () => Promise<LinePause | undefined>,
  ): Promise<LinePause | undefined> {
    const close = (): void => this.close();
    let pause: LinePause | undefined;
    signal?.addEventListener("abort", close);
    try {
      pause = await work();
    } catch (error) {
      if (!signal?.aborted) throw error;
    } finally {
      signal?.removeEventListener("abort", close);
      if (!pause) this.close();
    }
    return pause;
  }

  private async begin(
    index: number,
    { lines, onProgress }: MoveOptions & { lines: number[] },
  ): Promise<LinePause | undefined> {
    const { setup, sandbox } = this;
    const timeline = await Timeline.open({
      ...setup,
      pool: sandbox,
      options: { ...setup.options, timeoutMs: NO_TIMEOUT_MS },
    });
    this.timeline = timeline;
    while (timeline.nextIndex < index) {
      if (!(await timeline.advance(Math.min(REPLAY_BATCH_SIZE, index - timeline.nextIndex)))) return undefined;
      onProgress?.({ index: timeline.nextIndex - 1, phase: "replaying" });
    }
    await this.setLines(lines);
    await sandbox.sendCommand({ kind: "begin" });
    sandbox.onPause = (pause) =>
      new Promise((resume) => {
        this.resume = resume;
        this.onPause?.(pause);
      });
    return (await this.startEvent()) ? this.nextPause() : undefined;
  }

  private async startEvent(): Promise<boolean> {
    const [item] = this.timeline.hasFaulted ? [] : await this.timeline.peek(1);
    if (!item) return false;
    this.item = item;
    this.folding = this.timeline.advance(1);
    return true;
  }

  /** Resolves to undefined if the event finishes without another pause. */
  private nextPause(): Promise<LinePause | undefined> {
    return new Promise((resolve, reject) => {
      this.onPause = (pause) => {
        this.pause = { ...pause, index: this.timeline.nextIndex, event: toSteppedEvent(this.item) };
        resolve(this.pause);
      };
      this.folding?.then(() => resolve(undefined), reject);
    });
  }
}
