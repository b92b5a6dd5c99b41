import vm from "node:vm";
import { runWithTimeLimit } from "../../model/async/time-limit.ts";
import { messageOf } from "../../model/errors.ts";
import { LIMITS } from "../../model/limits.ts";
import {
  CPU_STARVED,
  DECLINED,
  type FoldRequest,
  type LoadOptions,
  type LoadResponse,
  type Realm,
  type RealmFault,
  SOURCE_FILE,
} from "../protocol.ts";
import { ProcessorClock } from "./processor-clock.ts";
import { findImportFault, toSyntaxFault } from "./syntax.ts";

/** A low estimate of the speed of parsing and saving. That time does not count against the projection's timeout. */
const MIN_CHARACTERS_PER_MS = 4_000;

/** An allowance for the other events of a time slice, and for garbage collection. */
const OVERHEAD_MS = 500;

function toLoadFailure(fault: RealmFault): string {
  return JSON.stringify({ fault, logs: [] } satisfies LoadResponse);
}

/**
 * One projection in its own vm context, which holds no object of the sandbox process. Time limits apply to processor
 * time, so that a busy machine does not cause a fault. A method returns undefined if the source has broken the
 * built-ins that the realm needs to respond.
 */
export class SandboxedProjection {
  private realm?: Realm;
  private maxMessageLength = 0;

  constructor(
    private readonly options: LoadOptions,
    private readonly starvations: number,
  ) {}

  /** Returns the JSON of a `LoadResponse`, or `CPU_STARVED`. */
  load(realmScript: vm.Script, source: string): string | undefined {
    let script: vm.Script;
    try {
      script = new vm.Script(source, { filename: SOURCE_FILE });
    } catch (error) {
      return toLoadFailure(toSyntaxFault(source, messageOf(error)));
    }
    const importFault = findImportFault(source);
    if (importFault) return toLoadFailure(importFault);
    const clock = new ProcessorClock();
    const { end, value } = runWithTimeLimit(this.wallClockLimitFor(LIMITS.loadMs), () =>
      this.evaluate(realmScript, script),
    );
    if (end !== "cut-off") return value;
    const message = `The source took longer to load than the limit of ${LIMITS.loadMs} ms`;
    return clock.usedMs() > LIMITS.loadMs ? toLoadFailure({ message }) : CPU_STARVED;
  }

  /** Returns the JSON of a `FoldResponse`, `DECLINED` or `CPU_STARVED`. The line debugger passes `wrapFold`. */
  fold(header: FoldRequest, body: string, wrapFold = (fold: () => boolean) => fold()): string | undefined {
    const realm = this.realm as Realm;
    const { timeoutMs } = this.options;
    this.maxMessageLength = Math.max(this.maxMessageLength, body.length);
    const budgetMs = timeoutMs + OVERHEAD_MS + this.maxMessageLength / MIN_CHARACTERS_PER_MS;
    const clock = new ProcessorClock();
    const isOverTimeout = (): boolean => clock.usedMsDuring(Number(realm.spentMs())) > timeoutMs;
    let outcome = runWithTimeLimit(this.wallClockLimitFor(budgetMs), () => {
      if (header.op === "fold-rest") realm.supplyPartitions(body);
      else if (header.isAhead && !realm.isReadyForPage()) return DECLINED;
      else realm.receivePage(body);
      if (!wrapFold(() => realm.fold())) {
        if (isOverTimeout()) realm.failWithTimeout();
        else realm.resume();
      }
      return realm.takeResponse();
    });
    if (outcome.end === "cut-off") {
      // A getter in the state runs during a save, which the event's own timer does not cover.
      const isEndless = clock.usedMs() > budgetMs + LIMITS.loadMs;
      outcome = runWithTimeLimit(this.wallClockLimitFor(budgetMs), () => {
        if (!isEndless && !isOverTimeout()) return CPU_STARVED;
        realm.failWithTimeout();
        return realm.takeResponse();
      });
      if (outcome.end === "cut-off" && !isEndless) return CPU_STARVED;
    }
    if (typeof outcome.value !== "string") return undefined;
    this.maxMessageLength = Math.max(this.maxMessageLength, outcome.value.length);
    return outcome.value;
  }

  /**
   * The wall-clock limit for work that may use `processorMs`. It is generous, because interrupting the work loses
   * everything that only the vm context holds, and it doubles after each starvation.
   */
  private wallClockLimitFor(processorMs: number): number {
    return processorMs * 1.5 * 2 ** this.starvations;
  }

  private evaluate(realmScript: vm.Script, script: vm.Script): string {
    const context = vm.createContext(vm.constants.DONT_CONTEXTIFY, { codeGeneration: { strings: false, wasm: false } });
    const realm: Realm = realmScript.runInContext(context)(JSON.stringify(this.options));
    this.realm = realm;
    try {
      script.runInContext(context, { displayErrors: false });
      return realm.finishLoading();
    } catch (thrown) {
      return realm.reportLoadFailure(thrown);
    }
  }
}
