/** Measures the processor time that this process has used since the clock was created. */
export class ProcessorClock {
  private readonly usageAtStart = process.cpuUsage();
  private readonly startedAt = performance.now();

  usedMs(): number {
    const { user, system } = process.cpuUsage(this.usageAtStart);
    return Math.min((user + system) / 1000, this.elapsedMs());
  }

  /** Estimates the processor time used during `clockMs` of the elapsed time, assuming an even load. */
  usedMsDuring(clockMs: number): number {
    return this.usedMs() * Math.min(1, clockMs / this.elapsedMs());
  }

  private elapsedMs(): number {
    return performance.now() - this.startedAt;
  }
}
