import { EstuiError } from "../model/errors.ts";
import { type LineCommand, type LineMove, PAUSED_PREFIX, type Pause, type RequestHeader } from "./protocol.ts";
import type { SandboxLease } from "./sandbox-pool.ts";
import { SandboxProcess } from "./sandbox-process.ts";

/** Added to the timeout, because code runs slower under the inspector and the machine may be busy. */
const TIMEOUT_MARGIN_MS = 2_000;

/** A sandbox process for a single projection, with V8's inspector enabled so that a request can pause at a line. */
export class InspectedSandbox {
  /** Called at each pause. Execution continues with the move that it resolves to. */
  onPause?: (pause: Pause) => Promise<LineMove>;
  private readonly process = new SandboxProcess(true);

  /** The timeout is enforced here instead of in the sandbox, so that time spent paused does not count. */
  constructor(private readonly timeoutMs: number) {}

  lease(): SandboxLease {
    if (!this.process.isAlive) throw new EstuiError("failed", "The process that steps by line has ended.");
    return { sandbox: this, id: 1, release: () => this.end() };
  }

  async request(header: RequestHeader, body?: string): Promise<string> {
    if (!this.onPause) return this.process.request(header, body);
    let response = await this.withTimeout(this.process.request(header, body));
    while (response.startsWith(PAUSED_PREFIX)) {
      response = await this.sendCommand({
        kind: "move",
        move: await this.onPause(JSON.parse(response.slice(PAUSED_PREFIX.length))),
      });
    }
    return response;
  }

  sendCommand(command: LineCommand): Promise<string> {
    return this.withTimeout(this.process.request({ op: "debug" }, JSON.stringify(command)));
  }

  end(): void {
    this.process.end();
  }

  private withTimeout(response: Promise<string>): Promise<string> {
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
        Math.min(this.timeoutMs + TIMEOUT_MARGIN_MS, 2 ** 31 - 1),
      );
      response.then(resolve, reject).finally(() => clearTimeout(timer));
    });
  }
}
