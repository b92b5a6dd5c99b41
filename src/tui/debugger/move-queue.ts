import type { MoveOptions } from "../../ops/debugger/step.ts";

export type MoveProgress = Parameters<NonNullable<MoveOptions["onProgress"]>>[0];

/** A move that is faster than this shows no busy indicator, which would otherwise flicker at every step. */
const SLOW_MOVE_MS = 200;

/** Runs the debugger's moves (step, run, go to) one at a time, in the order in which their keys were pressed. */
export class MoveQueue {
  progress?: MoveProgress;
  isSlow = false;
  private pending = 0;
  private last: Promise<unknown> = Promise.resolve();
  private controller = new AbortController();

  constructor(private readonly onChange: () => void) {}

  get isBusy(): boolean {
    return this.pending > 0;
  }

  /** Queues a move. Resolves to undefined if `interrupt` is called before the move starts. */
  add<Result>(move: (options: MoveOptions) => Promise<Result>): Promise<Result | undefined> {
    const { signal } = this.controller;
    const onProgress = (progress: MoveProgress): void => {
      this.progress = progress;
      this.onChange();
    };
    const markSlow = (): void => {
      this.isSlow = true;
      this.onChange();
    };
    const timer = setTimeout(markSlow, SLOW_MOVE_MS);
    this.pending++;
    this.onChange();
    const done = this.last
      .then(() => (signal.aborted ? undefined : move({ signal, onProgress })))
      .finally(() => {
        clearTimeout(timer);
        this.pending--;
        this.isSlow &&= this.isBusy;
        this.progress = undefined;
        this.onChange();
      });
    this.last = done.catch(() => {});
    return done;
  }

  /** Aborts the running move, and drops the queued ones. */
  interrupt(): void {
    this.controller.abort();
    this.controller = new AbortController();
  }
}
