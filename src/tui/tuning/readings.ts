import type { Projections } from "../../model/backend.ts";
import type { ProjectionStatus } from "../../model/projection-status.ts";
import { Poll } from "../models/poll.ts";
import { RateMeter } from "../models/rate-meter.ts";

export interface Reading {
  rate: number;
  buffered: number;
  writes: number;
  /** Undefined where the backend does not tell. */
  sinceCheckpoint?: number;
  /** Whether it is the first after a change of settings. */
  isMarked: boolean;
}

const KEPT = 120;

/** What a projection's settings bear on, measured for as long as they are being tuned. */
export class Readings {
  readonly poll: Poll<ProjectionStatus>;
  history: readonly Reading[] = [];
  private readonly meter = new RateMeter();
  private isMarkDue = false;

  constructor(projections: Pick<Projections, "status">, name: string) {
    this.poll = new Poll(() => projections.status(name), { everyMs: 500, onAnswer: (status) => this.record(status) });
  }

  mark(): void {
    this.isMarkDue = true;
    this.poll.refresh();
  }

  private record(status: ProjectionStatus): boolean {
    this.meter.record(status.eventsProcessedAfterRestart);
    const reading: Reading = {
      rate: this.meter.history.at(-1) ?? 0,
      buffered: status.bufferedEvents,
      writes: status.writesInProgress,
      sinceCheckpoint: status.checkpoint?.handledSince,
      isMarked: this.isMarkDue,
    };
    this.isMarkDue = false;
    this.history = [...this.history, reading].slice(-KEPT);
    return true;
  }
}
