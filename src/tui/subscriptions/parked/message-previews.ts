import { addressOf } from "../../../model/streams/events.ts";
import type { Streams } from "../../../model/streams/streams.ts";
import type { SubscriptionId } from "../../../model/subscriptions/subscription-id.ts";
import { type ParkedMessage, readParked } from "../../../ops/subscriptions/parked-messages.ts";
import { Poll } from "../../stores/poll.ts";
import { PREVIEW_LENGTH, type TailRow, toTailRow } from "../../streams/event-row.ts";

/** What a row shows of a parked message. It has only the start of the body and the reason, to bound its memory. */
export interface MessagePreview {
  address: string;
  reason: string;
  parkedAt: number;
  /** Absent if the event is gone. */
  event?: TailRow;
}

const MAX_CACHED = 1_000;

export function addressOfMessage({ event, target }: ParkedMessage): string {
  const address = event ?? target;
  return address ? addressOf(address) : "malformed link";
}

function toPreview(message: ParkedMessage): MessagePreview {
  const { reason, parkedAt, event } = message;
  return {
    address: addressOfMessage(message),
    reason: reason.slice(0, PREVIEW_LENGTH),
    parkedAt,
    event: event && toTailRow(event.stream, { event }),
  };
}

/** Reads the parked messages whose rows are visible. */
export class MessagePreviews {
  readonly poll = new Poll(() => this.read());
  private previews: ReadonlyMap<number, MessagePreview> = new Map();
  private visible: readonly number[] = [];

  constructor(
    private readonly streams: Streams,
    private readonly id: SubscriptionId,
  ) {}

  watch(visible: readonly number[]): void {
    const hasNewRows = visible.some((number) => !this.visible.includes(number));
    this.visible = visible;
    if (hasNewRows) this.poll.refresh();
  }

  private async read(): Promise<ReadonlyMap<number, MessagePreview>> {
    const missing = this.visible.filter((number) => !this.previews.has(number));
    if (missing.length === 0) return this.previews;
    const messages = await readParked(this.streams, this.id, missing);
    const kept = [...this.previews].filter(
      ([number]) => this.previews.size < MAX_CACHED || this.visible.includes(number),
    );
    this.previews = new Map([...kept, ...messages.map((message) => [message.number, toPreview(message)] as const)]);
    return this.previews;
  }
}
