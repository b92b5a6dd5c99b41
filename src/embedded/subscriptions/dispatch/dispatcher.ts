import type { SubscriptionConfig } from "../../../model/subscriptions/subscription-config.ts";
import type { ConsumerOptions, ConsumerReply } from "../../../model/subscriptions/subscriptions.ts";
import type { Consumer, Message, NewMessage, Park, Progress } from "./messages.ts";
import { AnswerTimes, SendCounter } from "./send-statistics.ts";
import { createStrategy, type Strategy } from "./strategies.ts";

/** Caps a consumer's `bufferSize` and a group's `historyBufferSize`, so that no setting makes memory unbounded. */
export const MAX_BUFFER_SIZE = 10_000;

/** The results of dispatch. The callbacks must not call the dispatcher. */
export interface DispatchOutputs<Payload> {
  /** The consumer's outbox is no longer empty. */
  deliver(consumer: Consumer<Payload>): void;
  /** The message stays unfinished until it is passed to `confirmParked`. */
  park(park: Park<Payload>): void;
  /** A replayed message was acknowledged or skipped. */
  finishReplayed(message: Message<Payload>): void;
  checkpoint(cursor: number): void;
}

export function bufferCapacityOf(config: SubscriptionConfig): number {
  return Math.max(1, Math.min(config.historyBufferSize, MAX_BUFFER_SIZE));
}

function createConsumer<Payload>(
  { bufferSize, name = "", user = "" }: ConsumerOptions,
  extraStatistics: boolean,
): Consumer<Payload> {
  return {
    name,
    user,
    capacity: Math.min(bufferSize, MAX_BUFFER_SIZE),
    inFlight: new Set(),
    outbox: new Set(),
    counter: new SendCounter(),
    answerTimes: extraStatistics ? new AnswerTimes() : undefined,
  };
}

/**
 * The state machine of one group. Events, replies, ticks and consumers go in, and deliveries, parks and checkpoints
 * come out. It has no clock, and does no input or output: the caller passes the time, and calls `dispatch` after inputs.
 */
export class Dispatcher<Payload> {
  readonly consumers = new Set<Consumer<Payload>>();
  /** Holds the messages that were pulled. It is not among `consumers`, so it is sent nothing unasked. */
  readonly puller = createConsumer<Payload>({ bufferSize: MAX_BUFFER_SIZE }, false);
  readonly counter = new SendCounter();
  timeouts = 0;
  /** Messages that were never sent, in the order of the source. */
  readonly readBuffer: Message<Payload>[] = [];
  /** Messages that go before those in `readBuffer`: retried and replayed ones, and those whose consumer was full. */
  readonly retryBuffer: Message<Payload>[] = [];
  /** The number of messages that consumers hold. */
  inFlight = 0;
  /** The number of messages whose park is not yet confirmed. */
  parking = 0;
  private readonly inFlightById = new Map<string, Message<Payload>[]>();
  /** The messages from the source that are not finished, in its order. The first one limits the checkpoint. */
  private readonly unfinished = new Set<Message<Payload>>();
  private readonly strategy: Strategy<Consumer<Payload>>;
  private totalCapacity = 0;
  private read: Progress;
  private checkpointCount = 0;
  private checkpointTime = Number.NEGATIVE_INFINITY;
  private tickTime: number;

  /** `cursor` is the revision or position after which the group starts. */
  constructor(
    private readonly config: SubscriptionConfig,
    cursor: number,
    private readonly outputs: DispatchOutputs<Payload>,
    now: number,
  ) {
    this.strategy = createStrategy(config.consumerStrategyName);
    this.read = { cursor, count: 0 };
    this.tickTime = now;
  }

  /** How many more replayed messages fit. They do not wait for `readBuffer` to empty. */
  get replayRoom(): number {
    return bufferCapacityOf(this.config) - this.retryBuffer.length - this.parking;
  }

  /** How many more events from the source fit. */
  get room(): number {
    return this.replayRoom - this.readBuffer.length;
  }

  /** The number of messages that wait, are in flight or are being parked. */
  get held(): number {
    return this.readBuffer.length + this.retryBuffer.length + this.inFlight + this.parking;
  }

  /** The number of held messages that came from the source and not from a replay. */
  get heldFromSource(): number {
    return this.unfinished.size;
  }

  private get hasFreeSlot(): boolean {
    return this.inFlight - this.puller.inFlight.size < this.totalCapacity;
  }

  add({ id, bucket, payload }: NewMessage<Payload>, cursor: number): void {
    const message = { id, bucket, payload, before: this.read, retryCount: 0, sentAt: 0, consumer: undefined };
    this.unfinished.add(message);
    this.readBuffer.push(message);
    this.passOver(cursor, 1);
  }

  /** Moves past events that are not to be delivered. `count` of them count as finished towards a checkpoint. */
  passOver(cursor: number, count: number): void {
    this.read = { cursor, count: this.read.count + count };
  }

  addReplayed({ id, bucket, payload }: NewMessage<Payload>): void {
    this.retryBuffer.push({ id, bucket, payload, before: undefined, retryCount: 0, sentAt: 0, consumer: undefined });
  }

  /** Returns undefined if the group has as many consumers as it allows. */
  connect(options: ConsumerOptions): Consumer<Payload> | undefined {
    const { maxSubscriberCount, extraStatistics } = this.config;
    if (maxSubscriberCount > 0 && this.consumers.size >= maxSubscriberCount) return undefined;
    const consumer = createConsumer<Payload>(options, extraStatistics);
    this.consumers.add(consumer);
    this.strategy.add(consumer);
    this.totalCapacity += consumer.capacity;
    return consumer;
  }

  /** Retries the consumer's messages. As on a server, none is parked, whatever its retry count. */
  disconnect(consumer: Consumer<Payload>): void {
    if (!this.consumers.delete(consumer)) return;
    this.strategy.remove(consumer);
    this.totalCapacity -= consumer.capacity;
    for (const message of consumer.inFlight) {
      this.takeBack(message);
      this.retry(message);
    }
  }

  /** Returns the number of messages that were answered. A consumer may answer a message that another one holds. */
  reply(from: Consumer<Payload>, { action, ids, reason = "" }: ConsumerReply, now: number): number {
    let answered = 0;
    for (const id of ids) {
      const candidates = this.inFlightById.get(id);
      const message = candidates?.find(({ consumer }) => consumer === from) ?? candidates?.[0];
      // A late reply must not finish a different event that has the same id and that nobody has seen yet.
      if (!message || (message.retryCount === 0 && message.consumer?.outbox.has(message))) continue;
      answered += 1;
      message.consumer?.answerTimes?.add(now - message.sentAt);
      this.takeBack(message);
      if (action === "retry") this.retryOrPark(message);
      else if (action === "park") this.park(message, `Client explicitly NAK'ed message.\n${reason}`);
      else if (message.before) this.unfinished.delete(message);
      else this.outputs.finishReplayed(message);
    }
    return answered;
  }

  /** Takes the next waiting message, whatever the strategy. It stays in flight until it is answered or times out. */
  pull(now: number): Message<Payload> | undefined {
    const { puller } = this;
    if (puller.inFlight.size >= puller.capacity) return undefined;
    const message = this.retryBuffer.shift() ?? this.readBuffer.shift();
    if (message) this.putInFlight(message, puller, now);
    return message;
  }

  confirmParked(message: Message<Payload>): void {
    this.parking -= 1;
    this.unfinished.delete(message);
  }

  /** Expires messages, measures the rates and considers a timed checkpoint. Call it about once a second. */
  tick(now: number): void {
    const { messageTimeout, checkPointAfter, checkPointLowerBound } = this.config;
    for (const consumer of [...this.consumers, this.puller]) {
      for (const message of consumer.inFlight) {
        if (message.sentAt + messageTimeout > now) break;
        this.timeouts += 1;
        this.takeBack(message);
        this.retryOrPark(message);
      }
      consumer.counter.measure(now - this.tickTime);
    }
    this.counter.measure(now - this.tickTime);
    this.tickTime = now;
    if (checkPointAfter > 0 && now - this.checkpointTime >= checkPointAfter) this.checkpoint(checkPointLowerBound, now);
  }

  /** Sends every message for which a consumer has room, and writes a checkpoint if enough events have finished. */
  dispatch(now: number): void {
    for (let index = 0; index < this.retryBuffer.length && this.hasFreeSlot; ) {
      if (!this.trySend(this.retryBuffer[index] as Message<Payload>, now)) index += 1;
      else if (index === 0) this.retryBuffer.shift();
      else this.retryBuffer.splice(index, 1);
    }
    while (this.readBuffer.length > 0 && this.hasFreeSlot) {
      const message = this.readBuffer.shift() as Message<Payload>;
      if (!this.trySend(message, now)) this.retryBuffer.push(message);
    }
    this.checkpoint(this.config.checkPointUpperBound, now);
  }

  /** Writes a checkpoint if at least `minCount` events, and at least one, have finished since the last. */
  checkpoint(minCount: number, now: number): void {
    const dueAt = this.checkpointCount + Math.max(1, minCount);
    if (this.read.count < dueAt) return;
    const { cursor, count } = this.unfinished.values().next().value?.before ?? this.read;
    if (count < dueAt) return;
    this.checkpointCount = count;
    this.checkpointTime = now;
    this.outputs.checkpoint(cursor);
  }

  private trySend(message: Message<Payload>, now: number): boolean {
    const consumer = this.strategy.choose(message.bucket);
    if (!consumer) return false;
    this.putInFlight(message, consumer, now);
    if (consumer.outbox.add(message).size === 1) this.outputs.deliver(consumer);
    return true;
  }

  private putInFlight(message: Message<Payload>, consumer: Consumer<Payload>, now: number): void {
    message.consumer = consumer;
    message.sentAt = now;
    const sameId = this.inFlightById.get(message.id);
    if (sameId) sameId.push(message);
    else this.inFlightById.set(message.id, [message]);
    this.inFlight += 1;
    this.counter.sent += 1;
    consumer.counter.sent += 1;
    consumer.inFlight.add(message);
  }

  private takeBack(message: Message<Payload>): void {
    const sameId = this.inFlightById.get(message.id) ?? [];
    if (sameId.length > 1) sameId.splice(sameId.indexOf(message), 1);
    else this.inFlightById.delete(message.id);
    this.inFlight -= 1;
    message.consumer?.inFlight.delete(message);
    message.consumer?.outbox.delete(message);
    message.consumer = undefined;
  }

  private retryOrPark(message: Message<Payload>): void {
    const { maxRetryCount } = this.config;
    if (message.retryCount < maxRetryCount) this.retry(message);
    else this.park(message, `Reached retry count of ${maxRetryCount}`);
  }

  /** Queues a message from the source before any later one from the source, and a replayed one last. */
  private retry(message: Message<Payload>): void {
    message.retryCount += 1;
    const order = message.before?.count ?? Number.POSITIVE_INFINITY;
    let index = this.retryBuffer.length;
    for (let candidate = index - 1; candidate >= 0 && message.before; candidate--) {
      const other = this.retryBuffer[candidate]?.before;
      if (other && other.count < order) break;
      if (other) index = candidate;
    }
    this.retryBuffer.splice(index, 0, message);
  }

  private park(message: Message<Payload>, reason: string): void {
    this.parking += 1;
    this.outputs.park({ message, reason });
  }
}
