/** Runs async tasks one at a time, in the order they were queued. A task that fails does not block the next. */
export class OneAtATime {
  private last: Promise<unknown> = Promise.resolve();

  run<Result>(work: () => Promise<Result>): Promise<Result> {
    const done = this.last.then(work);
    // The error is ignored only here. The caller still receives it through `result`.
    this.last = done.catch(() => {});
    return done;
  }
}
