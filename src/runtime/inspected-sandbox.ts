import { EstuiError } from "../model/errors.ts";
import { type LineCommand, type LineMove, PAUSED, type Pause, type RequestHead } from "./protocol.ts";
import type { Lease } from "./sandbox-pool.ts";
import { SandboxProcess } from "./sandbox-process.ts";

/** Code runs slower under the inspector, and the machine may be busy. */
const SLACK_MS = 2_000;

/** A sandbox of its own for one projection, in which a request may pause at a line. */
export class InspectedSandbox {
  /** Gives the move with which a pause ends. */
  onPause?: (pause: Pause) => Promise<LineMove>;
  private readonly process = new SandboxProcess(true);

  /** The timeout is kept here and not in the sandbox, so that time spent paused does not count. */
  constructor(private readonly timeoutMs: number) {}

  lease(): Lease {
    if (!this.process.isAlive) throw new EstuiError("failed", "The process that steps by line has ended.");
    return { sandbox: this, id: 1, release: () => this.end() };
  }

  async request(head: RequestHead, body?: string): Promise<string> {
    if (!this.onPause) return this.process.request(head, body);
    let answer = await this.inTime(this.process.request(head, body));
    while (answer.startsWith(PAUSED)) {
      answer = await this.command({ do: "move", how: await this.onPause(JSON.parse(answer.slice(PAUSED.length))) });
    }
    return answer;
  }

  command(command: LineCommand): Promise<string> {
    return this.inTime(this.process.request({ op: "lines" }, JSON.stringify(command)));
  }

  end(): void {
    this.process.end();
  }

  private inTime(answer: Promise<string>): Promise<string> {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(
        () => {
          reject(
            new EstuiError(
              "failed",
              `The code ran past its timeout of ${this.timeoutMs} ms without reaching another pause.`,
            ),
          );
          this.end();
        },
        Math.min(this.timeoutMs + SLACK_MS, 2 ** 31 - 1),
      );
      answer.then(resolve, reject).finally(() => clearTimeout(timer));
    });
  }
}
