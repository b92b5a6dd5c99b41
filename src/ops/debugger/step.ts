// The types through which the console and the commands use the debugger.

import type { CheckpointTag, Input } from "../../model/projections/definition.ts";
import type { Dialect } from "../../model/projections/dialect.ts";
import type { Fault } from "../../model/projections/projection-status.ts";
import type { LineMove, Output, Pause, SkipReason } from "../../runtime/protocol.ts";

export type { LineMove, Output, SkipReason };

export interface SteppedEvent {
  stream: string;
  revision: number;
  /** `$deleted` for the notice that a stream was deleted. */
  type: string;
  id: string;
  created: number;
  isJson: boolean;
  /** The body as text, or an empty string if there is none. */
  body: string;
  metadata: string;
}

/** What one event did. States are JSON text, and absent when there is none. */
export interface Step {
  /** The number of events between the start point and this one. */
  index: number;
  event: SteppedEvent;
  /** The handler's name, such as the event's type or `$any`, and its lines in the source if they are known. */
  handler?: { name: string; line?: number; endLine?: number };
  /** The root partition is `""`. Absent if the event was skipped. */
  partition?: string;
  before?: string;
  after?: string;
  shared?: { before?: string; after?: string };
  /** Emits, links and results. */
  outputs: Output[];
  logs: string[];
  skipped?: SkipReason;
  /** A step with a fault is always the last. */
  fault?: Fault;
}

export const SKIP_REASONS: Record<SkipReason, string> = {
  "no-handler": "no handler takes this type",
  "no-partition": "partitionBy gave no key",
  "malformed-body": "its body is empty or not valid JSON",
  "dead-link": "it is a link whose event is gone",
  "other-stream": "fromStreamsMatching does not match its stream",
};

/** Where `Stepper.run` stops. It always stops at a fault, so there is no breakpoint for that. */
export interface Breakpoint {
  /**
   * A `position` is `7@order-1` for an event, or a number: a revision of the input, or a position in `$all`. A
   * `condition` is a JavaScript expression on `state`, as it is after the event, and `event`.
   */
  kind: "type" | "stream" | "partition" | "position" | "condition";
  value: string;
}

export type StartPoint = "beginning" | "checkpoint" | "fault";

export interface StepperOptions {
  source: string;
  /** The name of the live projection, which the start points `checkpoint` and `fault` need. Its timeout is used. */
  name?: string;
  dialect?: Dialect;
}

export interface MoveOptions {
  /** Interrupts the move, which then ends on the latest step. */
  signal?: AbortSignal;
  /** At the end of the input, wait for new events. */
  waits?: boolean;
  /** Called with the index of the step that has been reached, also during a replay. */
  onProgress?(progress: { index: number; phase: "running" | "replaying" | "waiting" }): void;
}

/** Why a move ended. The step that it ended on is `Stepper.current`. */
export type MoveEnd =
  | { why: "moved" | "start" | "end" | "fault" | "interrupted" }
  | { why: "breakpoint"; breakpoint: Breakpoint }
  | { why: "bad-condition"; breakpoint: Breakpoint; message: string };

/** The first step at which two sources differ. A side is absent if its input had ended or it had already faulted. */
export interface Difference {
  old?: Step;
  new?: Step;
}

/** The range of the inputs that has been stepped through: after `from`, up to and including `to`. */
export interface SteppedRange {
  inputs: Input[];
  from: CheckpointTag;
  to: CheckpointTag;
}

export interface LinePause extends Pause {
  /** The index of the step that is paused. A `continue` may move on to later events. */
  index: number;
  event: SteppedEvent;
}
