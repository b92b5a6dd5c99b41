import type { AnswerTimes, SendCounter } from "./send-statistics.ts";

/** An event as it enters dispatch. `payload` is passed through untouched. */
export interface NewMessage<Payload> {
  /** The id by which replies name the message. Events of different streams may share one. */
  id: string;
  bucket: number;
  payload: Payload;
}

/** How far a group has got in its source. */
export interface Progress {
  /** The revision or position of the last event. */
  cursor: number;
  /** The number of events up to there since the group was loaded, including those that its filter left out. */
  count: number;
}

export interface Message<Payload> extends NewMessage<Payload> {
  /** The progress just before this message. A replayed message has none, and does not hold back the checkpoint. */
  before?: Progress;
  retryCount: number;
  sentAt: number;
  /** Set while the message is in flight. */
  consumer?: Consumer<Payload>;
}

export interface Consumer<Payload> {
  readonly name: string;
  readonly user: string;
  readonly capacity: number;
  /** The unanswered messages, in the order in which they were sent. */
  readonly inFlight: Set<Message<Payload>>;
  /** The messages in flight that the consumer has not received yet. One that times out is taken back from here. */
  readonly outbox: Set<Message<Payload>>;
  readonly counter: SendCounter;
  readonly answerTimes?: AnswerTimes;
}

export interface Park<Payload> {
  message: Message<Payload>;
  reason: string;
}
