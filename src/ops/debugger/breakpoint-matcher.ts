import { EstuiError } from "../../model/errors.ts";
import { addressOf } from "../../model/streams/events.ts";
import type { SandboxPool } from "../../runtime/sandbox-pool.ts";
import { ExpressionEvaluator } from "./expression-evaluator.ts";
import type { Breakpoint, MoveEnd } from "./step.ts";
import { type StepRecord, toSteppedEvent } from "./step-records.ts";

/** The step at which a move stops, and why. */
export interface StopPoint {
  record: StepRecord;
  result: MoveEnd;
}

type StepPredicate = (record: StepRecord) => boolean;

function toPredicate({ kind, value }: Breakpoint): StepPredicate {
  if (kind === "partition") return ({ partition }) => partition === value;
  if (kind !== "position") return ({ item }) => toSteppedEvent(item)[kind as "type" | "stream"] === value;
  if (/^\d+$/.test(value)) return ({ item }) => item.cursor === Number(value);
  if (/^\d+@./s.test(value)) return ({ item }) => addressOf(toSteppedEvent(item)) === value;
  throw new EstuiError("invalid", "A position is an event, such as 7@order-1, or a number in the input.");
}

/** Finds the first step at which any of a set of breakpoints matches. */
export class BreakpointMatcher {
  private readonly predicates: [Breakpoint, StepPredicate][];
  private readonly conditions: [Breakpoint, ExpressionEvaluator][];

  constructor(pool: SandboxPool, breakpoints: Breakpoint[]) {
    const selectBreakpoints = (isCondition: boolean): Breakpoint[] =>
      breakpoints.filter(({ kind }) => (kind === "condition") === isCondition);
    this.predicates = selectBreakpoints(false).map((breakpoint) => [breakpoint, toPredicate(breakpoint)]);
    this.conditions = selectBreakpoints(true).map((breakpoint) => [
      breakpoint,
      new ExpressionEvaluator(pool, breakpoint.value, true),
    ]);
  }

  async load(): Promise<void> {
    for (const [, evaluator] of this.conditions) await evaluator.load();
  }

  async findFirstHit(records: StepRecord[]): Promise<StopPoint | undefined> {
    let hit: StopPoint | undefined;
    const isBeforeHit = ({ index }: StepRecord): boolean => index < (hit?.record.index ?? Number.POSITIVE_INFINITY);
    for (const [breakpoint, predicate] of this.predicates) {
      const record = records.find(predicate);
      if (record && isBeforeHit(record)) hit = { record, result: { why: "breakpoint", breakpoint } };
    }
    for (const [breakpoint, evaluator] of this.conditions) {
      const found = await evaluator.findFirstResult(
        records.filter((record) => !record.skipped && !record.fault && isBeforeHit(record)),
      );
      if (!found) continue;
      const message = found.failure;
      hit = {
        record: found.record,
        result:
          message === undefined ? { why: "breakpoint", breakpoint } : { why: "bad-condition", breakpoint, message },
      };
    }
    return hit;
  }

  close(): void {
    for (const [, evaluator] of this.conditions) evaluator.close();
  }
}
