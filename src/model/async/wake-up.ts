/** Lets async code wait until a condition holds. After each `wake()`, every waiter checks its condition again. */
export class WakeUp {
  private sleepers: (() => void)[] = [];

  async until(holds: () => boolean): Promise<void> {
    while (!holds()) await new Promise<void>((wake) => this.sleepers.push(wake));
  }

  wake(): void {
    for (const wake of this.sleepers.splice(0)) wake();
  }
}
