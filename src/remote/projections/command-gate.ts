import { setTimeout as sleep } from "node:timers/promises";
import { OneAtATime } from "../../model/async/one-at-a-time.ts";
import { EstuiError, hasCode } from "../../model/errors.ts";
import { isHalting, isLoading, type ProjectionStatus } from "../../model/projections/projection-status.ts";
import { hasRepeatedVersion, lastDefinitionEvent, RESTART_SUBSYSTEM } from "../../model/projections/wedge.ts";
import type { RecordedEvent } from "../../model/streams/events.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { passWriteBarrier } from "./write-barrier.ts";

const WAIT_MS = 8_000;
const POLL_MS = 50;
/** For a user who can neither read nor append: longer than a server's default timeouts for a write together. */
const UNCONFIRMED_WRITE_MS = 5_000;

export interface GateOptions {
  /** The server answers this command before it has written it. */
  answersEarly?: boolean;
  /** The server takes this command while the projection is stopping. */
  interruptsStop?: boolean;
}

/** Asks again until there is an answer, and gives undefined when the time runs out first. */
export async function pollUntil<Value>(
  ask: () => Promise<Value | undefined | false>,
  limitMs: number = WAIT_MS,
): Promise<Value | undefined> {
  for (const deadline = performance.now() + limitMs; ; await sleep(POLL_MS)) {
    const value = await ask();
    if (value) return value;
    if (performance.now() > deadline) return undefined;
  }
}

/**
 * Lets a command through to a server only when its projection is ready for one. A server does not queue commands: one
 * that arrives while it is loading the projection, or writing the previous command, can leave it unusable.
 */
export class CommandGate {
  private readonly queues = new Map<string, OneAtATime>();
  /** The projections whose last command may still be being written. */
  private readonly unconfirmed = new Set<string>();

  constructor(
    private readonly streams: Pick<Streams, "read" | "append">,
    private readonly statusOf: (name: string) => Promise<ProjectionStatus>,
  ) {}

  /** Calls `send` with the projection's status once it is ready, and settles when the next command is safe to send. */
  pass(name: string, send: (status: ProjectionStatus) => Promise<void>, options: GateOptions = {}): Promise<void> {
    const queue = this.queues.get(name) ?? new OneAtATime();
    this.queues.set(name, queue);
    return queue.run(async () => {
      const status = await this.readyStatus(name, options);
      if (this.unconfirmed.has(name)) await this.confirm(name, false);
      const last = await lastDefinitionEvent(this.streams, name);
      if (hasRepeatedVersion(status, last)) throw notSent(`has written a version of "${name}" twice`);
      await send(status).catch((error) => {
        if (hasCode(error, "unavailable")) this.unconfirmed.add(name);
        throw error;
      });
      if (!options.answersEarly) return;
      this.unconfirmed.add(name);
      await this.confirm(name, last !== undefined && (await this.isFollowed(name, last)));
    });
  }

  /** The status once the server has stopped loading or halting the projection. */
  async readyStatus(name: string, { interruptsStop }: GateOptions = {}): Promise<ProjectionStatus> {
    let seen = "";
    const ready = await pollUntil(async () => {
      const status = await this.statusOf(name);
      seen = status.status;
      // `Loaded` lasts only when the server has failed to load it, and a command is then the way out.
      const isBusy = (isLoading(seen) && !seen.startsWith("Loaded")) || (isHalting(seen) && !interruptsStop);
      return !isBusy && status;
    });
    if (ready) return ready;
    throw notSent(`has kept "${name}" at ${seen} for ${WAIT_MS / 1_000} seconds`);
  }

  private async isFollowed(name: string, last: RecordedEvent): Promise<boolean> {
    const hasNewer = async (): Promise<boolean> =>
      (await lastDefinitionEvent(this.streams, name))?.revision !== last.revision;
    if (await pollUntil(hasNewer)) return true;
    throw new EstuiError("unavailable", `The server took the change to "${name}", but has not written it yet.`);
  }

  /** Its event can be read a moment before the server has noted that the write is complete, hence the barrier too. */
  private async confirm(name: string, isEventSeen: boolean): Promise<void> {
    if (!(await passWriteBarrier(this.streams)) && !isEventSeen) await sleep(UNCONFIRMED_WRITE_MS);
    this.unconfirmed.delete(name);
  }
}

function notSent(cause: string): EstuiError {
  const message = `The server ${cause}, and a command would not complete, so none was sent. ${RESTART_SUBSYSTEM}`;
  return new EstuiError("unavailable", message);
}
