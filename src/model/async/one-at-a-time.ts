/** Runs work in the order given, each after the one before it has succeeded or failed. */
export class OneAtATime {
  private last: Promise<unknown> = Promise.resolve();

  run<Result>(work: () => Promise<Result>): Promise<Result> {
    const done = this.last.then(work);
    // The caller gets the failure, through `done`.
    this.last = done.catch(() => {});
    return done;
  }
}
