/** Lets async code wait until a condition holds. After each `wake()`, every waiter checks its condition again. */
export class WakeUp {
  private waiters: (() => void)[] = [];

  async until(condition: () => boolean): Promise<void> {
    while (!condition()) await new Promise<void>((wake) => this.waiters.push(wake));
  }

  wake(): void {
    for (const wake of this.waiters.splice(0)) wake();
  }
}
