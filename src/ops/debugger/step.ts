import type { Input, Tag } from "../../model/projections/definition.ts";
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
  /** Text, and empty when there is none. */
  body: string;
  metadata: string;
}

/** What one event did. States are JSON text, and absent when there is none. */
export interface Step {
  /** Counts the events since the start point, from 0. */
  index: number;
  event: SteppedEvent;
  /** Its name, such as the event's type or `$any`, and its lines in the source where they are known. */
  handler?: { name: string; line?: number; endLine?: number };
  /** `""` at the root. Absent when the event was skipped. */
  partition?: string;
  before?: string;
  after?: string;
  shared?: { before?: string; after?: string };
  /** Emits, links and results. */
  outputs: Output[];
  logs: string[];
  skipped?: SkipReason;
  /** Nothing comes after such a step. */
  fault?: Fault;
}

export const SKIP_REASONS: Record<SkipReason, string> = {
  "no-handler": "no handler takes this type",
  "no-partition": "partitionBy gave no key",
  "malformed-body": "its body is empty or not valid JSON",
  "dead-link": "it is a link whose event is gone",
  "other-stream": "fromStreamsMatching does not match its stream",
};

/** A fault always ends a run, and needs none. */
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
  /** The live projection, which `checkpoint` and `fault` need. Its timeout applies. */
  name?: string;
  dialect?: Dialect;
}

export interface MoveOptions {
  /** Interrupts the move, which then ends on the latest step. */
  signal?: AbortSignal;
  /** At the end of the input, wait for new events. */
  waits?: boolean;
  /** `index` is the step that has been reached. Also called during a replay. */
  onProgress?(progress: { index: number; phase: "running" | "replaying" | "waiting" }): void;
}

/** Why a move ended. The step that it ended on is `Stepper.current`. */
export type Arrival =
  | { why: "moved" | "start" | "end" | "fault" | "interrupted" }
  | { why: "breakpoint"; breakpoint: Breakpoint }
  | { why: "bad-condition"; breakpoint: Breakpoint; message: string };

/** The first step that two sources take differently. One is absent when its input ended, or it faulted earlier. */
export interface Difference {
  old?: Step;
  new?: Step;
}

/** The stretch of the inputs that has been stepped: what lies after `from`, up to and with `to`. */
export interface Span {
  inputs: Input[];
  from: Tag;
  to: Tag;
}

export interface LinePause extends Pause {
  /** The step that is under way. A `continue` may go on to later events. */
  index: number;
  event: SteppedEvent;
}
