// The messages between the lock holder and consumers in other processes, which pass through a table of the store.

import type { PlainError } from "../../../model/errors.ts";
import type { RecordedEvent } from "../../../model/streams/events.ts";
import type { SubscriptionId } from "../../../model/subscriptions/subscription-id.ts";
import type { ConsumerReply, Delivery } from "../../../model/subscriptions/subscriptions.ts";
import type { Database } from "../../store/database.ts";
import type { SessionOptions } from "../consumer-session.ts";

export type RelayRequest =
  | { op: "join"; id: SubscriptionId; options: SessionOptions }
  /** Asks for one batch. Nothing is sent unasked, so the table does not grow behind a slow consumer. */
  | { op: "receive" }
  | { op: "reply"; reply: ConsumerReply }
  | { op: "leave" };

type EncodedRecord = Omit<RecordedEvent, "data" | "metadata"> & { data: string; metadata: string };
type EncodedDelivery = Omit<Delivery, "event" | "link"> & { event?: EncodedRecord; link?: EncodedRecord };

export type RelayResponse =
  { op: "joined" } | { op: "deliver"; deliveries: EncodedDelivery[] } | { op: "ended"; error?: PlainError };

function base64Of(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength).toString("base64");
}

export function encodeDelivery({ event, link, ...rest }: Delivery): EncodedDelivery {
  const encode = (record?: RecordedEvent): EncodedRecord | undefined =>
    record && { ...record, data: base64Of(record.data), metadata: base64Of(record.metadata) };
  return { ...rest, event: encode(event), link: encode(link) };
}

export function decodeDelivery({ event, link, ...rest }: EncodedDelivery): Delivery {
  const decode = (record: EncodedRecord): RecordedEvent => ({
    ...record,
    data: Buffer.from(record.data, "base64"),
    metadata: Buffer.from(record.metadata, "base64"),
  });
  return { ...rest, ...(event && { event: decode(event) }), ...(link && { link: decode(link) }) } as Delivery;
}

/** The recipient of requests. It includes the fencing token, so that a later lock holder does not act on them. */
export function hostAddress(token: number): string {
  return `host ${token}`;
}

/** The recipient of a row that nobody reads. It lets the next lock holder find the consumer's lock file. */
export const CONSUMER_LIST = "consumers";

/** Call it inside a write job. */
export function insertMessages(
  db: Database,
  recipient: string,
  consumer: string,
  messages: RelayRequest[] | RelayResponse[],
): void {
  const sql = "INSERT INTO subscription_relay (recipient, consumer, body) VALUES (?, ?, ?)";
  db.run(sql, recipient, consumer, JSON.stringify(messages));
}

/** Reads the messages for one recipient, each of them once and in order. */
export class RelayInbox<Message> {
  private lastId = 0;

  constructor(
    private readonly db: Database,
    private readonly recipient: string,
  ) {}

  read(): { consumer: string; message: Message }[] {
    const { db } = this;
    const sql = "SELECT id, consumer, body FROM subscription_relay WHERE recipient = ? AND id > ? ORDER BY id";
    const rows = db.snapshot(() => db.tuples<[number, string, string]>(sql, this.recipient, this.lastId));
    this.lastId = rows.at(-1)?.[0] ?? this.lastId;
    return rows.flatMap(([, consumer, body]) =>
      (JSON.parse(body) as Message[]).map((message) => ({ consumer, message })),
    );
  }

  /** Call it inside a write job. */
  deleteRead(): void {
    this.db.run("DELETE FROM subscription_relay WHERE recipient = ? AND id <= ?", this.recipient, this.lastId);
  }
}
