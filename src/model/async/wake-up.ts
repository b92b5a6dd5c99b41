/** Lets one side of a queue sleep until the other has done something. Sleepers check their condition again. */
export class WakeUp {
  private sleepers: (() => void)[] = [];

  async until(holds: () => boolean): Promise<void> {
    while (!holds()) await new Promise<void>((wake) => this.sleepers.push(wake));
  }

  wake(): void {
    for (const wake of this.sleepers.splice(0)) wake();
  }
}
