/** Tells how much of the clock time since it was made this process really had a processor. */
export class ProcessorClock {
  private readonly usage = process.cpuUsage();
  private readonly began = performance.now();

  usedMs(): number {
    const { user, system } = process.cpuUsage(this.usage);
    return Math.min((user + system) / 1000, this.elapsedMs());
  }

  /** The processor time that falls on `clockMs` of the time that has passed. */
  shareOf(clockMs: number): number {
    return this.usedMs() * Math.min(1, clockMs / this.elapsedMs());
  }

  private elapsedMs(): number {
    return performance.now() - this.began;
  }
}
