import { setTimeout as pause } from "node:timers/promises";
import type { Backend } from "../../model/backend.ts";
import type { Dialect } from "../../model/dialect.ts";
import { healthOf, type ProjectionStatus } from "../../model/projection-status.ts";
import { explain } from "../../ops/explain/explain.ts";
import type { Finding } from "../../ops/explain/finding.ts";
import type { Feed } from "./feed.ts";
import { Poll } from "./poll.ts";

/** Finding out starts a sandbox, so a projection that is only passed on the way down the list is not asked about. */
const DWELL_MS = 150;

/** What is wrong with one projection. Finding out samples its input, so it is asked again only after a change. */
export class Findings {
  private latest?: { key: string; inquiry: Poll<Finding[]> };

  constructor(
    private readonly backend: Backend,
    private readonly dialect?: Dialect,
  ) {}

  feeds(projection: ProjectionStatus): Feed[] {
    const inquiry = this.about(projection);
    return inquiry.value ? [] : [inquiry];
  }

  about(projection: ProjectionStatus): Poll<Finding[]> {
    const { name, status, version, stateReason, eventsProcessedAfterRestart } = projection;
    const isStalled = healthOf(projection) === "stalled";
    // `Running/Paused` comes and goes under load, and a first event disproves "nothing matches".
    const key = JSON.stringify([
      status.split("/")[0],
      version,
      stateReason,
      isStalled,
      eventsProcessedAfterRestart > 0,
    ]);
    if (this.latest?.key !== key) {
      const inquiry = new Poll(({ signal }) => this.inquire(name, signal));
      this.latest = { key, inquiry };
    }
    return this.latest.inquiry;
  }

  private async inquire(name: string, signal: AbortSignal): Promise<Finding[]> {
    await pause(DWELL_MS, undefined, { signal });
    const findings = await explain(this.backend, name, { signal, dialect: this.dialect });
    // What it found before it was stopped is not all that there is.
    signal.throwIfAborted();
    return findings;
  }
}
