import type { Backend, BackendInfo } from "../../model/backend.ts";
import type { Target } from "../target.ts";
import { outageAmong } from "./outage.ts";
import { Poll } from "./poll.ts";
import { RateMeter } from "./rate-meter.ts";

export type Unavailable = BackendInfo["unavailable"];

/** A node has other work, and may have many consoles on it. */
const NODE_SLOWDOWN = 2;

/** The store as a whole: what it is, how large, and how fast it grows. */
export class Overview {
  readonly rate = new RateMeter();
  readonly poll: Poll<BackendInfo>;

  constructor(
    backend: Pick<Backend, "info">,
    readonly serving?: string,
    readonly target?: Target,
  ) {
    this.poll = new Poll(() => backend.info(), {
      onAnswer: ({ events }) => events !== null && this.rate.record(events),
    });
  }

  get info(): BackendInfo | undefined {
    return this.poll.value;
  }

  get unavailable(): Unavailable {
    return this.info?.unavailable ?? {};
  }

  get readOnlyReason(): string | undefined {
    return this.unavailable.write;
  }

  /** Why the store cannot be reached, while it cannot. */
  get outage(): string | undefined {
    return outageAmong([this.poll]);
  }

  get slowdown(): number {
    return this.info?.node ? NODE_SLOWDOWN : 1;
  }
}
