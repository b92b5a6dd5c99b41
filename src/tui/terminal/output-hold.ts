/**
 * Holds back what is written to the terminal, and then sends it in one write. Ink writes a frame for each commit, and
 * clears the screen on a resize; sent together, the steps in between do not flicker.
 */
export class OutputHold {
  private timer?: NodeJS.Timeout;

  constructor(private readonly stdout: NodeJS.WriteStream) {}

  /** Holds for at most `ms`. A hold that has begun is not prolonged, so that a held key still shows its progress. */
  begin(ms: number): void {
    if (this.timer) return;
    this.stdout.cork();
    this.timer = setTimeout(() => this.release(), ms);
  }

  release(): void {
    if (!this.timer) return;
    clearTimeout(this.timer);
    this.timer = undefined;
    this.stdout.uncork();
  }
}
