/**
 * Buffers what is written to the terminal, and then sends it in one write. Ink writes a frame for each React commit and
 * clears the screen on a resize, and those intermediate states would flicker if they were sent separately.
 */
export class OutputHold {
  private timer?: NodeJS.Timeout;
  private lastTurn?: NodeJS.Immediate;

  constructor(private readonly stdout: NodeJS.WriteStream) {}

  /**
   * Buffers output for at most `ms`. An active hold is not extended, so that the screen still updates while a key
   * repeats.
   */
  begin(ms: number, { waitsForRender = false } = {}): void {
    if (this.timer) return;
    this.stdout.cork();
    this.timer = setTimeout(() => {
      // On a busy machine the time can pass before React has had its turn, which it schedules as an immediate.
      if (waitsForRender) this.lastTurn = setImmediate(() => this.release());
      else this.release();
    }, ms);
  }

  release(): void {
    if (!this.timer) return;
    clearTimeout(this.timer);
    clearImmediate(this.lastTurn);
    this.timer = undefined;
    this.stdout.uncork();
  }
}
