import { runPaced } from "../../model/async/call-pacing.ts";
import { clamp } from "../layout.ts";

/** Polls get three calls a second. With one whole turn on top, that is at most four a second over any six seconds. */
const CALL_INTERVAL_MS = 334;
/**
 * A turn covers several calls, so that figures which are compared, such as a position and a head, are read together. A
 * long turn holds up every other poll, so its length goes by the account's weight.
 */
const MAX_CALLS_PER_TURN = 6;
const CALLS_PER_WEIGHT = 1.5;

/** One store's use of the budget. */
export interface BudgetAccount {
  /** Its share of the calls, relative to those of the other stores that are waiting. */
  weight: number;
  /** The calls that it has made, each divided by its weight. The account with the least has the next turn. */
  used: number;
}

/** One read of a store, whose calls wait for the budget. */
export interface BudgetedRead {
  run<Result>(read: () => Promise<Result>): Promise<Result>;
  /** Lets the waiting calls and all later ones go at once, because the user is now waiting for the result. */
  exempt(): void;
}

interface Claim {
  account: BudgetAccount;
  waiting: (() => void)[];
}

const usedAfterCall = ({ account }: Claim): number => account.used + 1 / account.weight;

/**
 * Shares a fixed rate of network calls among the console's polls. They take turns, by weighted fair queueing, so one that
 * needs hundreds of calls is slow without holding up one that needs a single call.
 */
export class CallBudget {
  private readonly claims = new Set<Claim>();
  private turn?: { claim: Claim; callsLeft: number };
  /** When the calls so far will have been paid for, and the next turn can start. */
  private freeAt = 0;
  /** The `used` of the last account to get a turn. An account that was silent resumes from here, with no credit. */
  private level = 0;
  private timer?: NodeJS.Timeout;

  open(account: BudgetAccount): BudgetedRead {
    const claim: Claim = { account, waiting: [] };
    let isExempt = false;
    const exempt = (): void => {
      isExempt = true;
      this.claims.delete(claim);
      for (const send of claim.waiting.splice(0)) send();
    };
    const pacer = (): Promise<void> => new Promise((send) => (isExempt ? send() : this.request(claim, send)));
    // What a read has started, such as a render, can make calls of its own later. Those are not the poll's.
    const end = (): void => {
      isExempt = true;
    };
    return { run: (read) => runPaced(pacer, read).finally(end), exempt };
  }

  private request(claim: Claim, send: () => void): void {
    claim.account.used = Math.max(claim.account.used, this.level);
    claim.waiting.push(send);
    this.claims.add(claim);
    this.advance();
  }

  private advance(): void {
    clearTimeout(this.timer);
    const now = performance.now();
    this.spendTurn(now);
    const [next] = [...this.claims].sort((a, b) => usedAfterCall(a) - usedAfterCall(b));
    if (next && now >= this.freeAt) {
      this.level = Math.max(this.level, next.account.used);
      this.turn = {
        claim: next,
        callsLeft: clamp(Math.floor(next.account.weight * CALLS_PER_WEIGHT), 1, MAX_CALLS_PER_TURN),
      };
      this.spendTurn(now);
    }
    if (this.claims.size > 0) this.timer = setTimeout(() => this.advance(), Math.ceil(this.freeAt - now)).unref();
  }

  private spendTurn(now: number): void {
    if (!this.turn) return;
    const { claim } = this.turn;
    for (const send of claim.waiting.splice(0, this.turn.callsLeft)) {
      this.turn.callsLeft--;
      this.freeAt = Math.max(this.freeAt, now) + CALL_INTERVAL_MS;
      claim.account.used = usedAfterCall(claim);
      send();
    }
    if (claim.waiting.length === 0) this.claims.delete(claim);
  }
}
