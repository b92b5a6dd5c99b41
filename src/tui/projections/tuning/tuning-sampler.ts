import type { ProjectionStatus } from "../../../model/projections/projection-status.ts";
import type { Projections } from "../../../model/projections/projections.ts";
import { Poll } from "../../stores/poll.ts";
import { RateMeter } from "../../stores/rate-meter.ts";

/** One sample for the tuning charts. A figure is undefined if it is unknown, as the rate is in the first sample. */
export interface TuningSample {
  rate?: number;
  buffered: number;
  writes: number;
  sinceCheckpoint?: number;
  /** Whether this is the first sample after a change of settings. */
  isMarked: boolean;
}

const MAX_SAMPLES = 120;

/** Samples the statistics that a projection's settings affect, while the tuning dialog is open. */
export class TuningSampler {
  readonly poll: Poll<{ status: ProjectionStatus; history: readonly TuningSample[] }>;
  private history: readonly TuningSample[] = [];
  private readonly meter = new RateMeter();
  private isMarkDue = false;

  constructor(projections: Pick<Projections, "status">, name: string) {
    const read = async () => {
      const status = await projections.status(name);
      return { status, history: this.record(status) };
    };
    this.poll = new Poll(read, { everyMs: 500 });
  }

  /** Takes a sample now, and marks it as the first after a change of settings. */
  mark(): void {
    this.isMarkDue = true;
    this.poll.refresh();
  }

  private record(status: ProjectionStatus): readonly TuningSample[] {
    const { history, perSecond } = this.meter.record(status.eventsProcessedAfterRestart);
    const sample: TuningSample = {
      rate: history.at(-1) ?? perSecond,
      buffered: status.bufferedEvents,
      writes: status.writesInProgress,
      sinceCheckpoint: status.checkpoint?.handledSince,
      isMarked: this.isMarkDue,
    };
    this.isMarkDue = false;
    this.history = [...this.history, sample].slice(-MAX_SAMPLES);
    return this.history;
  }
}
