import { EstuiError } from "../../model/errors.ts";
import { addressOf } from "../../model/streams/events.ts";
import type { SandboxPool } from "../../runtime/sandbox-pool.ts";
import { ExpressionEvaluator } from "./expression-evaluator.ts";
import { eventOf, type Moment } from "./moments.ts";
import type { Arrival, Breakpoint } from "./step.ts";

export interface Hit {
  moment: Moment;
  arrival: Arrival;
}

type Test = (moment: Moment) => boolean;

function testOf({ kind, value }: Breakpoint): Test {
  if (kind === "partition") return ({ partition }) => partition === value;
  if (kind !== "position") return ({ item }) => eventOf(item)[kind as "type" | "stream"] === value;
  if (/^\d+$/.test(value)) return ({ item }) => item.cursor === Number(value);
  if (/^\d+@./s.test(value)) return ({ item }) => addressOf(eventOf(item)) === value;
  throw new EstuiError("invalid", "A position is an event, such as 7@order-1, or a number in the input.");
}

/** The breakpoints of one run. */
export class Watch {
  private readonly tests: [Breakpoint, Test][];
  private readonly probes: [Breakpoint, ExpressionEvaluator][];

  constructor(pool: SandboxPool, breakpoints: Breakpoint[]) {
    const ofKind = (isCondition: boolean): Breakpoint[] =>
      breakpoints.filter(({ kind }) => (kind === "condition") === isCondition);
    this.tests = ofKind(false).map((breakpoint) => [breakpoint, testOf(breakpoint)]);
    this.probes = ofKind(true).map((breakpoint) => [breakpoint, new ExpressionEvaluator(pool, breakpoint.value, true)]);
  }

  async load(): Promise<void> {
    for (const [, probe] of this.probes) await probe.load();
  }

  async firstHit(moments: Moment[]): Promise<Hit | undefined> {
    let hit: Hit | undefined;
    const isEarlier = ({ index }: Moment): boolean => index < (hit?.moment.index ?? Number.POSITIVE_INFINITY);
    for (const [breakpoint, test] of this.tests) {
      const moment = moments.find(test);
      if (moment && isEarlier(moment)) hit = { moment, arrival: { why: "breakpoint", breakpoint } };
    }
    for (const [breakpoint, probe] of this.probes) {
      const found = await probe.find(moments.filter((moment) => !moment.skipped && !moment.fault && isEarlier(moment)));
      if (!found) continue;
      const message = found.failure;
      hit = {
        moment: found.moment,
        arrival:
          message === undefined ? { why: "breakpoint", breakpoint } : { why: "bad-condition", breakpoint, message },
      };
    }
    return hit;
  }

  close(): void {
    for (const [, probe] of this.probes) probe.close();
  }
}
