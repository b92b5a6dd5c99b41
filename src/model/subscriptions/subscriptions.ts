import type { ReadEvent } from "../streams/events.ts";
import type { SubscriptionFilter } from "../streams/subscription-filter.ts";
import type { SubscriptionConfig } from "./subscription-config.ts";
import type { SubscriptionId } from "./subscription-id.ts";
import type { SubscriptionStatus } from "./subscription-status.ts";

/**
 * Selects parked messages by their numbers, which are their revisions in the parked stream: those below `before`, or
 * all without it, or `only` the listed ones. `only` needs the capability `select-parked`.
 */
export type ParkedSelection = { before?: number; only?: undefined } | { only: number[]; before?: undefined };

export interface ConsumerOptions {
  /** The maximum number of messages that the consumer holds without answering. */
  bufferSize: number;
  /** For display in the group's list of consumers. */
  name?: string;
  user?: string;
}

/** An event that is sent to a consumer. A replayed one has its entry in the parked stream as its `link`. */
export type Delivery = ReadEvent & { retryCount: number };

export const REPLY_ACTIONS = ["ack", "retry", "park", "skip"] as const;

export type ReplyAction = (typeof REPLY_ACTIONS)[number];

export interface ConsumerReply {
  action: ReplyAction;
  /** The ids of the messages. A message's id is that of its link if it has one. Unknown ids are ignored. */
  ids: string[];
  /** Why the messages failed. It is stored with those that `park` parks. */
  reason?: string;
}

/**
 * Manages and consumes persistent subscriptions. A call on a group that does not exist rejects with `not-found`.
 * Parked messages are read from the group's parked stream.
 */
export interface Subscriptions {
  /** Lists the groups of one stream, or all groups. A stream that has none gives an empty list. */
  list(stream?: string): Promise<SubscriptionStatus[]>;
  status(id: SubscriptionId): Promise<SubscriptionStatus>;
  /** Missing settings get their defaults. Only a group on `$all` takes a filter. Rejects with `name-taken`. */
  create(id: SubscriptionId, config?: Partial<SubscriptionConfig>, filter?: SubscriptionFilter): Promise<void>;
  /** Replaces every setting and keeps the filter. The group drops its consumers and resumes at its checkpoint. */
  update(id: SubscriptionId, config: SubscriptionConfig): Promise<void>;
  /** Drops the consumers, and deletes the group with its checkpoint and parked messages. */
  delete(id: SubscriptionId): Promise<void>;
  /** Queues parked messages for delivery with a retry count of 0. It does not wait for them to be delivered. */
  replayParked(id: SubscriptionId, selection?: ParkedSelection): Promise<void>;
  /** Removes messages from the parked stream. The events that they link to stay. */
  discardParked(id: SubscriptionId, selection?: ParkedSelection): Promise<void>;
  /** Reloads every group from its checkpoint, which drops all consumers. */
  restartSubsystem(): Promise<void>;
  /**
   * Joins a group, and returns the consumer's id for `receive`, `reply` and `disconnect`. Rejects with
   * `too-many-consumers` if the group is full.
   */
  connect(id: SubscriptionId, options: ConsumerOptions): Promise<string>;
  /**
   * Waits for the consumer's next messages, one call at a time. It resolves to an empty list once the consumer is
   * disconnected or the backend is closed. It rejects with `consumer-dropped` after an update, a delete, a restart or a
   * change of the process or node that runs the group; the consumer is then gone, and may connect again.
   */
  receive(consumerId: string): Promise<Delivery[]>;
  /** Answers messages. As on a server there is no confirmation, and a reply of a consumer that is gone is ignored. */
  reply(consumerId: string, reply: ConsumerReply): Promise<void>;
  /** Leaves the group after passing on earlier replies. Messages that are still unanswered are retried. */
  disconnect(consumerId: string): Promise<void>;
  /**
   * Takes up to `count` waiting messages without joining the group or waiting for more. They stay in flight until they
   * are answered or time out. `estui serve` needs this and `replyToGroup` for HTTP; a server connection has neither.
   */
  pull(id: SubscriptionId, count: number): Promise<Delivery[]>;
  /** Answers messages that are in flight, without joining the group. */
  replyToGroup(id: SubscriptionId, reply: ConsumerReply): Promise<void>;
}
