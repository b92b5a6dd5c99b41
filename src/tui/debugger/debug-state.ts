import type { Fault } from "../../model/projections/projection-status.ts";
import { formatCount } from "../../model/text/quantities.ts";
import type { Breakpoint, LinePause, StartPoint, Step, SteppedEvent } from "../../ops/debugger/step.ts";
import type { LoadState } from "../stores/store.ts";
import type { Progress } from "./move-queue.ts";

/** What the panes show of the events. It is replaced whole when a move ends, so that they never show half of one. */
export interface DebugViewState {
  source: string;
  step?: Step;
  earlier: Step[];
  upcoming: SteppedEvent[];
  pause?: LinePause;
  /** What is wrong with the source or its input, short of a fault. */
  warnings: string[];
  /** Why the source does not load. */
  loadFault?: Fault;
}

export interface DebugState extends LoadState {
  view: DebugViewState;
  /** Whether the source has an edit that is stored nowhere. */
  isEdited: boolean;
  markedLines: ReadonlySet<number>;
  breakpoints: readonly Breakpoint[];
  /** Undefined until the source is loaded. */
  startPoint?: StartPoint;
  /** The one partition that is followed. */
  follows?: string;
  /** Whether `r` is at work. It may wait for ever, so nothing that needs an answer may queue behind it. */
  isRunning: boolean;
  isBusy: boolean;
  /** Whether a move has taken long enough to be announced. */
  isSlow: boolean;
  progress?: Progress;
}

export function currentEvent({ pause, step }: DebugViewState): SteppedEvent | undefined {
  return (pause ?? step)?.event;
}

/** Steps count from 1 on the screen. */
export function stepNumber(index: number): string {
  return formatCount(index + 1);
}

export function addressText({ revision, stream }: SteppedEvent): string {
  return `${revision}@${stream}`;
}
