import type { Streams } from "../../../model/streams/streams.ts";
import { countInRanges, subtractRanges } from "../../../model/subscriptions/number-ranges.ts";
import type { NumberRange } from "../../../model/subscriptions/parked-state.ts";
import type { SubscriptionId } from "../../../model/subscriptions/subscription-id.ts";
import { findParkedNumbers, parkedPages } from "../../../ops/subscriptions/parked-messages.ts";
import { ParkedSummary, type ParkedSummaryRow } from "../../../ops/subscriptions/parked-summary.ts";
import { Poll, type PollContext } from "../../stores/poll.ts";

export interface ParkedOverview {
  /** The summary of the messages that have been read. */
  reasons: readonly ParkedSummaryRow[];
  total: number;
  /** The number of messages that are not yet in the summary. */
  unread: number;
  isPaused: boolean;
}

/** A long summary is published this often, and the parked numbers are then looked up again. */
const SLICE_MS = 250;

/**
 * Keeps a summary of a group's parked messages current. Each message is read once: a poll adds those that were parked
 * since the last, and drops those that have gone.
 */
export class ParkedStore {
  readonly poll = new Poll<ParkedOverview>((context) => this.read(context));
  private readonly summary = new ParkedSummary();
  /** The summary's rows, until it changes. An unchanged poll then compares them by identity. */
  private reasons?: readonly ParkedSummaryRow[];
  private parked: NumberRange[] = [];
  /** The highest number that has been read. New messages always have higher ones. */
  private readThrough = -1;
  private isPaused = false;

  constructor(
    private readonly streams: Streams,
    private readonly id: SubscriptionId,
  ) {}

  setPaused(isPaused: boolean): void {
    this.isPaused = isPaused;
    this.poll.refresh();
  }

  private get unread(): NumberRange[] {
    return subtractRanges(this.parked, [[-1, this.readThrough]]);
  }

  private async read({ signal }: PollContext<ParkedOverview>): Promise<ParkedOverview> {
    const parked = await findParkedNumbers(this.streams, this.id);
    const gone = subtractRanges(this.parked, parked);
    this.parked = parked;
    if (gone.length > 0) {
      this.summary.remove(gone);
      this.reasons = undefined;
    }
    if (!this.isPaused) await this.readSlice(signal);
    const unread = countInRanges(this.unread);
    if (unread === 0) this.isPaused = false;
    else if (!this.isPaused) this.poll.refresh();
    this.reasons ??= this.summary.rows();
    return { reasons: this.reasons, total: countInRanges(parked), unread, isPaused: this.isPaused };
  }

  private async readSlice(signal: AbortSignal): Promise<void> {
    const { unread } = this;
    const isFirstSlice = !this.poll.snapshot.isLoaded;
    const deadline = performance.now() + SLICE_MS;
    let pages = 0;
    for await (const page of parkedPages(this.streams, this.id, unread, { signal })) {
      this.summary.add(page);
      this.reasons = undefined;
      this.readThrough = page.at(-1)?.number ?? this.readThrough;
      // The first page is small. It puts rows on the screen at once, but is too little for a later slice.
      const isSliceOver = isFirstSlice || (++pages > 1 && page.length > 0 && performance.now() >= deadline);
      if (this.isPaused || isSliceOver) return;
    }
    this.readThrough = unread.at(-1)?.[1] ?? this.readThrough;
  }
}
