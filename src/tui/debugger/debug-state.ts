import type { Fault } from "../../model/projections/projection-status.ts";
import { formatCount } from "../../model/text/quantities.ts";
import type { Breakpoint, LinePause, StartPoint, Step, SteppedEvent } from "../../ops/debugger/step.ts";
import type { LoadState } from "../stores/store.ts";
import type { MoveProgress } from "./move-queue.ts";

/** The step that the panes show. It is replaced whole when a move ends, so that they never show a partial update. */
export interface DebugViewState {
  source: string;
  step?: Step;
  earlier: Step[];
  upcoming: SteppedEvent[];
  pause?: LinePause;
  /** Problems with the source or its input that are not faults. */
  warnings: string[];
  /** Why the source does not load. */
  loadFault?: Fault;
}

export interface DebugState extends LoadState {
  view: DebugViewState;
  /** Whether the source has unsaved edits. */
  isEdited: boolean;
  /** The numbers of the source lines that are marked as breakpoints. */
  markedLines: ReadonlySet<number>;
  breakpoints: readonly Breakpoint[];
  /** Undefined until the source is loaded. */
  startPoint?: StartPoint;
  /** The only partition whose events are stepped, if the user has chosen one. */
  followedPartition?: string;
  /** Whether the run command is active. It may wait for ever, so no other move may be queued behind it. */
  isRunning: boolean;
  isBusy: boolean;
  /** Whether a move has taken long enough to show a busy indicator. */
  isSlow: boolean;
  progress?: MoveProgress;
}

export function currentEvent({ pause, step }: DebugViewState): SteppedEvent | undefined {
  return (pause ?? step)?.event;
}

/** Formats a zero-based step index for the screen, where steps count from 1. */
export function formatStepNumber(index: number): string {
  return formatCount(index + 1);
}

export function addressText({ revision, stream }: SteppedEvent): string {
  return `${revision}@${stream}`;
}
