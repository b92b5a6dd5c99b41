import { setTimeout as sleep } from "node:timers/promises";
import { OneAtATime } from "../../model/async/one-at-a-time.ts";
import { EstuiError, errorWithAdvice, hasCode } from "../../model/errors.ts";
import { isLoading, isStopping, type ProjectionStatus } from "../../model/projections/projection-status.ts";
import { hasRepeatedVersion, lastDefinitionEvent, RESTART_SUBSYSTEM } from "../../model/projections/stuck.ts";
import type { RecordedEvent } from "../../model/streams/events.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { waitForPendingWrites } from "./write-barrier.ts";

const WAIT_TIMEOUT_MS = 8_000;
const POLL_INTERVAL_MS = 50;
/**
 * How long to wait for a write that cannot be confirmed, because the user may neither read nor append. It is longer
 * than the sum of a server's default write timeouts.
 */
const UNCONFIRMED_WRITE_WAIT_MS = 5_000;

export interface GateOptions {
  /** The server responds to this command before it has written it. */
  respondsEarly?: boolean;
  /** The server accepts this command while the projection is stopping. */
  interruptsStop?: boolean;
}

/** Calls `poll` until it returns a truthy value, and returns that. Returns undefined on timeout. */
export async function pollUntil<Value>(
  poll: () => Promise<Value | undefined | false>,
  timeoutMs: number = WAIT_TIMEOUT_MS,
): Promise<Value | undefined> {
  for (const deadline = performance.now() + timeoutMs; ; await sleep(POLL_INTERVAL_MS)) {
    const value = await poll();
    if (value) return value;
    if (performance.now() > deadline) return undefined;
  }
}

/**
 * Sends a command to a server only when its projection is ready for one. A server does not queue commands: one that
 * arrives while it is loading the projection, or writing the previous command, can leave the projection stuck.
 */
export class CommandGate {
  private readonly queues = new Map<string, OneAtATime>();
  /** The projections whose last command may still be being written. */
  private readonly unconfirmed = new Set<string>();

  constructor(
    private readonly streams: Pick<Streams, "read" | "append">,
    private readonly fetchStatus: (name: string) => Promise<ProjectionStatus>,
  ) {}

  /** Calls `send` with the projection's status once it is ready, and settles when the next command is safe to send. */
  sendWhenReady(
    name: string,
    send: (status: ProjectionStatus) => Promise<void>,
    options: GateOptions = {},
  ): Promise<void> {
    const queue = this.queues.get(name) ?? new OneAtATime();
    this.queues.set(name, queue);
    return queue.run(async () => {
      const status = await this.waitUntilReady(name, options);
      if (this.unconfirmed.has(name)) await this.confirmWrite(name, false);
      const last = await lastDefinitionEvent(this.streams, name);
      if (hasRepeatedVersion(status, last)) throw commandNotSentError(`has written a version of "${name}" twice`);
      await send(status).catch((error) => {
        if (hasCode(error, "unavailable")) this.unconfirmed.add(name);
        throw error;
      });
      if (!options.respondsEarly) return;
      this.unconfirmed.add(name);
      await this.confirmWrite(name, last !== undefined && (await this.waitForNewerEvent(name, last)));
    });
  }

  /** Waits until the server is no longer loading or stopping the projection, and returns its status. */
  async waitUntilReady(name: string, { interruptsStop }: GateOptions = {}): Promise<ProjectionStatus> {
    let lastStatus = "";
    const ready = await pollUntil(async () => {
      const status = await this.fetchStatus(name);
      lastStatus = status.status;
      // The status stays at `Loaded` only if the server failed to load the projection, and only a command can fix that.
      const isBusy =
        (isLoading(lastStatus) && !lastStatus.startsWith("Loaded")) || (isStopping(lastStatus) && !interruptsStop);
      return !isBusy && status;
    });
    if (ready) return ready;
    throw commandNotSentError(`has kept "${name}" at ${lastStatus} for ${WAIT_TIMEOUT_MS / 1_000} seconds`);
  }

  /** Waits until the projection's stream has a newer event than `last`, and returns true. Throws on timeout. */
  private async waitForNewerEvent(name: string, last: RecordedEvent): Promise<boolean> {
    const hasNewer = async (): Promise<boolean> =>
      (await lastDefinitionEvent(this.streams, name))?.revision !== last.revision;
    if (await pollUntil(hasNewer)) return true;
    throw new EstuiError("unavailable", `The server accepted the change to "${name}", but has not written it yet.`);
  }

  /**
   * Waits until the server has completed its write of the last command. The write barrier is needed even if the
   * command's event was seen, because that is readable shortly before the server treats the write as complete.
   */
  private async confirmWrite(name: string, isEventSeen: boolean): Promise<void> {
    if (!(await waitForPendingWrites(this.streams)) && !isEventSeen) await sleep(UNCONFIRMED_WRITE_WAIT_MS);
    this.unconfirmed.delete(name);
  }
}

function commandNotSentError(cause: string): EstuiError {
  const message = `The server ${cause}, and a command would not complete, so none was sent.`;
  return errorWithAdvice("unavailable", message, RESTART_SUBSYSTEM);
}
