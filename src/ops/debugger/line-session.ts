import { EstuiError } from "../../model/errors.ts";
import type { FeedItem } from "../../model/projections/feed.ts";
import { InspectedSandbox } from "../../runtime/inspected-sandbox.ts";
import type { Evaluation, Pause } from "../../runtime/protocol.ts";
import { eventOf } from "./moments.ts";
import type { LineMove, LinePause, MoveOptions } from "./step.ts";
import { type Setting, Timeline } from "./timeline.ts";

const REPLAY_EVENTS = 1_000;
/** In effect none. The inspected sandbox keeps the real one, and stops its clock during a pause. */
const NO_TIMEOUT_MS = 2 ** 31;

/** One step, line by line. It replays the steps before it in a process of its own, so the stepper's are untouched. */
export class LineSession {
  pause!: LinePause;
  private lines: number[] = [];
  private item!: FeedItem;
  private timeline!: Timeline;
  private readonly sandbox: InspectedSandbox;
  /** The event that is under way: true when it is done. */
  private folding?: Promise<boolean>;
  private onPause?: (pause: Pause) => void;
  private resume?: (how: LineMove) => void;

  private constructor(private readonly setting: Setting) {
    this.sandbox = new InspectedSandbox(setting.options.timeoutMs);
  }

  /** Undefined when none of the projection's code runs for that step, or when it is interrupted. */
  static async open(
    setting: Setting,
    index: number,
    options: MoveOptions & { lines: number[] },
  ): Promise<LineSession | undefined> {
    const session = new LineSession(setting);
    const pause = await session.interruptibly(options, () => session.begin(index, options));
    return pause && session;
  }

  /** Undefined once the event is done, or the move is interrupted. The session is then over. */
  move(how: LineMove, options: MoveOptions = {}): Promise<LinePause | undefined> {
    return this.interruptibly(options, async () => {
      const paused = this.nextPause();
      this.resume?.(how);
      let pause = await paused;
      const mayPauseLater = how === "continue" && (this.lines.length > 0 || /\bdebugger\b/.test(this.setting.source));
      while (!pause && mayPauseLater && (await this.startEvent())) {
        options.onProgress?.({ index: this.timeline.frontier, phase: "running" });
        pause = await this.nextPause();
      }
      return pause;
    });
  }

  async setLines(lines: number[]): Promise<void> {
    this.lines = lines;
    await this.sandbox.command({ do: "break", lines });
  }

  async evaluate(expression: string): Promise<string> {
    const { text, isError }: Evaluation = JSON.parse(await this.sandbox.command({ do: "evaluate", expression }));
    if (isError) throw new EstuiError("failed", text);
    return text;
  }

  close(): void {
    this.timeline?.close();
    this.sandbox.end();
  }

  private async interruptibly(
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
    const { setting, sandbox } = this;
    const timeline = await Timeline.open({
      ...setting,
      pool: sandbox,
      options: { ...setting.options, timeoutMs: NO_TIMEOUT_MS },
    });
    this.timeline = timeline;
    while (timeline.frontier < index) {
      if (!(await timeline.advance(Math.min(REPLAY_EVENTS, index - timeline.frontier)))) return undefined;
      onProgress?.({ index: timeline.frontier - 1, phase: "replaying" });
    }
    await this.setLines(lines);
    await sandbox.command({ do: "begin" });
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

  /** Undefined when the event ends first. */
  private nextPause(): Promise<LinePause | undefined> {
    return new Promise((resolve, reject) => {
      this.onPause = (pause) => {
        this.pause = { ...pause, index: this.timeline.frontier, event: eventOf(this.item) };
        resolve(this.pause);
      };
      this.folding?.then(() => resolve(undefined), reject);
    });
  }
}
