/** Runs async tasks one at a time, in the order they were queued. A task that fails does not block the next. */
export class OneAtATime {
  private lastTask: Promise<unknown> = Promise.resolve();

  run<Result>(task: () => Promise<Result>): Promise<Result> {
    const result = this.lastTask.then(task);
    // The error is ignored only here. The caller still receives it through `result`.
    this.lastTask = result.catch(() => {});
    return result;
  }
}
