import vm from "node:vm";
import { within } from "../../model/async/time-limit.ts";
import { messageOf } from "../../model/errors.ts";
import { LIMITS } from "../../model/limits.ts";
import {
  DECLINED,
  type FoldQuestion,
  type LoadOptions,
  type LoadReply,
  type Realm,
  type RealmFault,
  SOURCE_FILE,
  STARVED,
} from "../protocol.ts";
import { ProcessorClock } from "./processor-clock.ts";
import { importFault, syntaxFault } from "./syntax.ts";

/** A cautious speed for parsing and saving, in characters a millisecond, which are not the projection's time. */
const SLOWEST_TEXT_RATE = 4_000;

/** For a slice of other events, and for collecting garbage. */
const OVERHEAD_MS = 500;

function refusal(fault: RealmFault): string {
  return JSON.stringify({ fault, logs: [] } satisfies LoadReply);
}

/**
 * A projection in a context of its own, which holds no object of ours. Limits are on processor time, since a busy
 * machine is no fault. Each answer is undefined when the source has wrecked its own context.
 */
export class Guest {
  private realm?: Realm;
  private largestMessage = 0;

  constructor(
    private readonly options: LoadOptions,
    private readonly starvations: number,
  ) {}

  /** Gives a `LoadReply`. */
  load(prelude: vm.Script, source: string): string | undefined {
    let script: vm.Script;
    try {
      script = new vm.Script(source, { filename: SOURCE_FILE });
    } catch (error) {
      return refusal(syntaxFault(source, messageOf(error)));
    }
    const refused = importFault(source);
    if (refused) return refusal(refused);
    const clock = new ProcessorClock();
    const { end, value } = within(this.patienceFor(LIMITS.loadMs), () => this.evaluate(prelude, script));
    if (end !== "cut-off") return value;
    const message = `The source took longer to load than the limit of ${LIMITS.loadMs} ms`;
    return clock.usedMs() > LIMITS.loadMs ? refusal({ message }) : STARVED;
  }

  /** Gives a `FoldReply`. */
  fold(head: FoldQuestion, request: string, around = (fold: () => boolean) => fold()): string | undefined {
    const realm = this.realm as Realm;
    const { timeoutMs } = this.options;
    this.largestMessage = Math.max(this.largestMessage, request.length);
    const budgetMs = timeoutMs + OVERHEAD_MS + this.largestMessage / SLOWEST_TEXT_RATE;
    const clock = new ProcessorClock();
    const isGuilty = (): boolean => clock.shareOf(Number(realm.spentMs())) > timeoutMs;
    let outcome = within(this.patienceFor(budgetMs), () => {
      if (head.op === "resume") realm.supply(request);
      else if (head.isAhead && !realm.isReady()) return DECLINED;
      else realm.receive(request);
      if (!around(() => realm.fold())) realm[isGuilty() ? "condemn" : "acquit"]();
      return realm.reply();
    });
    if (outcome.end === "cut-off") {
      // A getter runs while state is saved, where the event's own clock does not see it.
      const isEndless = clock.usedMs() > budgetMs + LIMITS.loadMs;
      outcome = within(this.patienceFor(budgetMs), () => {
        if (!isEndless && !isGuilty()) return STARVED;
        realm.condemn();
        return realm.reply();
      });
      if (outcome.end === "cut-off" && !isEndless) return STARVED;
    }
    if (typeof outcome.value !== "string") return undefined;
    this.largestMessage = Math.max(this.largestMessage, outcome.value.length);
    return outcome.value;
  }

  /** Clock time. It is generous, because cutting work off loses what only the context knew. */
  private patienceFor(processorMs: number): number {
    return processorMs * 1.5 * 2 ** this.starvations;
  }

  private evaluate(prelude: vm.Script, script: vm.Script): string {
    const context = vm.createContext(vm.constants.DONT_CONTEXTIFY, { codeGeneration: { strings: false, wasm: false } });
    const realm: Realm = prelude.runInContext(context)(JSON.stringify(this.options));
    this.realm = realm;
    try {
      script.runInContext(context, { displayErrors: false });
      return realm.loaded();
    } catch (thrown) {
      return realm.failedToLoad(thrown);
    }
  }
}
