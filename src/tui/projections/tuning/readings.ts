import type { ProjectionStatus } from "../../../model/projections/projection-status.ts";
import type { Projections } from "../../../model/projections/projections.ts";
import { Poll } from "../../stores/poll.ts";
import { RateMeter } from "../../stores/rate-meter.ts";

/** A figure is undefined where it is not known, as the rate is at the first reading. */
export interface Reading {
  rate?: number;
  buffered: number;
  writes: number;
  sinceCheckpoint?: number;
  /** Whether it is the first after a change of settings. */
  isMarked: boolean;
}

const MAX_READINGS = 120;

/** The figures that a projection's settings bear on, measured for as long as they are being tuned. */
export class Readings {
  readonly poll: Poll<{ status: ProjectionStatus; history: readonly Reading[] }>;
  private history: readonly Reading[] = [];
  private readonly meter = new RateMeter();
  private isMarkDue = false;

  constructor(projections: Pick<Projections, "status">, name: string) {
    const read = async () => {
      const status = await projections.status(name);
      return { status, history: this.record(status) };
    };
    this.poll = new Poll(read, { everyMs: 500 });
  }

  mark(): void {
    this.isMarkDue = true;
    this.poll.refresh();
  }

  private record(status: ProjectionStatus): readonly Reading[] {
    const { history, perSecond } = this.meter.record(status.eventsProcessedAfterRestart);
    const reading: Reading = {
      rate: history.at(-1) ?? perSecond,
      buffered: status.bufferedEvents,
      writes: status.writesInProgress,
      sinceCheckpoint: status.checkpoint?.handledSince,
      isMarked: this.isMarkDue,
    };
    this.isMarkDue = false;
    this.history = [...this.history, reading].slice(-MAX_READINGS);
    return this.history;
  }
}
