import type { MoveOptions } from "../../ops/debugger/step.ts";

export type Progress = Parameters<NonNullable<MoveOptions["onProgress"]>>[0];

/** A shorter move is not announced, or the screen would flicker with every step. */
const SLOW_MS = 200;

/** Runs moves one at a time, in the order of their keys. */
export class MoveQueue {
  progress?: Progress;
  isSlow = false;
  private pending = 0;
  private last: Promise<unknown> = Promise.resolve();
  private controller = new AbortController();

  constructor(private readonly changed: () => void) {}

  get isBusy(): boolean {
    return this.pending > 0;
  }

  /** Gives undefined when an interruption came before its turn. */
  add<Result>(move: (options: MoveOptions) => Promise<Result>): Promise<Result | undefined> {
    const { signal } = this.controller;
    const onProgress = (progress: Progress): void => {
      this.progress = progress;
      this.changed();
    };
    const announce = (): void => {
      this.isSlow = true;
      this.changed();
    };
    const timer = setTimeout(announce, SLOW_MS);
    this.pending++;
    this.changed();
    const done = this.last
      .then(() => (signal.aborted ? undefined : move({ signal, onProgress })))
      .finally(() => {
        clearTimeout(timer);
        this.pending--;
        this.isSlow &&= this.isBusy;
        this.progress = undefined;
        this.changed();
      });
    this.last = done.catch(() => {});
    return done;
  }

  /** Ends the move that is under way, and drops those behind it. */
  interrupt(): void {
    this.controller.abort();
    this.controller = new AbortController();
  }
}
