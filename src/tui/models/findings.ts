import type { Backend } from "../../model/backend.ts";
import type { Dialect } from "../../model/dialect.ts";
import { healthOf, type ProjectionStatus } from "../../model/projection-status.ts";
import { explain } from "../../ops/explain/explain.ts";
import type { Finding } from "../../ops/explain/finding.ts";
import type { Feed } from "./feed.ts";
import { Poll } from "./poll.ts";

/** Gives up its sampling when it leaves the screen, so that moving down the list leaves no work behind. */
class Inquiry extends Poll<Finding[] | undefined> {
  private readonly asking: { controller?: AbortController };

  constructor(ask: (signal: AbortSignal) => Promise<Finding[]>) {
    const asking: Inquiry["asking"] = {};
    super(async () => {
      asking.controller = new AbortController();
      const { signal } = asking.controller;
      try {
        const findings = await ask(signal);
        return signal.aborted ? undefined : findings;
      } catch (error) {
        if (signal.aborted) return undefined;
        throw error;
      }
    });
    this.asking = asking;
  }

  override stop(): void {
    super.stop();
    this.asking.controller?.abort();
  }
}

/** What is wrong with one projection. Finding out samples its input, so it is asked again only after a change. */
export class Findings {
  private latest?: { key: string; inquiry: Inquiry };

  constructor(
    private readonly backend: Backend,
    private readonly dialect?: Dialect,
  ) {}

  feeds(projection: ProjectionStatus): Feed[] {
    const inquiry = this.about(projection);
    return inquiry.value ? [] : [inquiry];
  }

  about(projection: ProjectionStatus): Poll<Finding[] | undefined> {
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
      const inquiry = new Inquiry((signal) => explain(this.backend, name, { signal, dialect: this.dialect }));
      this.latest = { key, inquiry };
    }
    return this.latest.inquiry;
  }
}
