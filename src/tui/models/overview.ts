import type { Backend, BackendInfo } from "../../model/backend.ts";
import { Poll } from "./poll.ts";
import { RateMeter } from "./rate-meter.ts";

/** The store as a whole: what it is, how large, and how fast it grows. */
export class Overview {
  readonly rate = new RateMeter();
  readonly poll: Poll<BackendInfo>;

  constructor(
    backend: Pick<Backend, "info">,
    readonly serving?: string,
  ) {
    this.poll = new Poll(() => backend.info(), {
      onAnswer: ({ events }) => events !== null && this.rate.record(events),
    });
  }

  get info(): BackendInfo | undefined {
    return this.poll.value;
  }

  get readOnlyReason(): string | undefined {
    return this.info?.unavailable.write;
  }
}
