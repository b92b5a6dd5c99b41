import { setImmediate as nextTurn } from "node:timers/promises";
import { EstuiError, invalid, messageOf } from "../model/errors.ts";
import { LINK_TYPE, type RecordedEvent, TOMBSTONE_TYPE } from "../model/streams/events.ts";
import { ALL, isMetadataStream } from "../model/streams/stream-names.ts";
import type { SubscriptionId } from "../model/subscriptions/subscription-id.ts";
import type { Delivery, ReplyAction, Subscriptions } from "../model/subscriptions/subscriptions.ts";
import { createDecoderLookup, type Decoded, type Registry } from "../ops/read-models/registry.ts";
import { isUserEvent } from "../ops/read-models/sources.ts";
import { type StoredEvent, storedEventOf } from "../ops/read-models/stored-event.ts";
import { consume } from "../ops/subscriptions/consume.ts";

/** An event that a group has delivered. */
export interface Message extends Omit<StoredEvent, "cursor"> {
  /** How often the group has sent this message before. A replay starts again at 0. */
  retryCount: number;
}

export interface StartConsumerOptions<Types extends Registry> extends SubscriptionId {
  /** The event types and their decoders. Without a registry, every type is decoded as JSON. */
  registry?: Types;
  /** If true (the default), a message whose type is not in the registry is parked. If false, it is skipped. */
  strict?: boolean;
  /** Returning acks the message, and throwing retries it. Return or throw `park(reason)` or `skip()` to give up at once. */
  handle(message: Decoded<Message, Types>): unknown;
  /** How many messages the group sends ahead. Their timeouts run while they wait. Defaults to 10. */
  bufferSize?: number;
  /** The consumer's name in the group's status. */
  name?: string;
  /** Stops the consumer, as `stop` does. */
  signal?: AbortSignal;
  /** Called when a message cannot be decoded or `handle` throws, and without a message when the connection is lost. */
  onError?(error: unknown, message?: Message): void;
}

export interface Consumer {
  /** Resolves when the consumer is stopped or the store is closed. Rejects if it cannot join, or the group is deleted. */
  readonly done: Promise<void>;
  /** Finishes and answers the current message, leaves the group, and returns `done`. Do not await it in `handle`. */
  stop(): Promise<void>;
}

/** The answer to a message. A handler gets one from `park` or `skip`. */
export class MessageReply {
  constructor(
    readonly action: ReplyAction,
    readonly reason?: string,
  ) {}
}

/** Parks the message without retrying it, when a handler returns or throws the result. */
export function park(reason: string): MessageReply {
  return new MessageReply("park", reason);
}

/** Drops the message without retrying or parking it, when a handler returns or throws the result. */
export function skip(): MessageReply {
  return new MessageReply("skip");
}

const ACK = new MessageReply("ack");
const DEFAULT_BUFFER_SIZE = 10;
/** An error may quote a whole response, and the reason is stored with every parked message. */
const MAX_REASON_LENGTH = 2_000;
const UNRESOLVED_LINK_REASON = "The message is a link. Set resolveLinkTos on the group to get its event.";

/** Decodes and handles one group's messages, and decides how to answer each. */
class MessageHandler<Types extends Registry> {
  private readonly findDecoder;
  private maxRetryCount?: number;

  constructor(
    private readonly subscriptions: Subscriptions,
    private readonly id: SubscriptionId,
    private readonly options: StartConsumerOptions<Types>,
  ) {
    this.findDecoder = createDecoderLookup(options.registry);
  }

  /** Call this on each connection, because an update of the group drops its consumers. */
  forgetSettings(): void {
    this.maxRetryCount = undefined;
  }

  async answer(delivery: Delivery): Promise<MessageReply> {
    const stored = storedEventOf(this.id.stream, delivery);
    if (!stored || !delivery.event || this.isIgnored(delivery.event)) return skip();
    const { cursor: _cursor, ...event } = stored;
    const message: Message = { ...event, retryCount: delivery.retryCount };
    let decoded: Decoded<Message, Types>;
    try {
      decoded = { ...message, data: this.decode(stored) } as unknown as Decoded<Message, Types>;
    } catch (error) {
      // The same bytes would fail again, so a retry is of no use.
      this.options.onError?.(error, message);
      return park(messageOf(error));
    }
    try {
      const result = await this.options.handle(decoded);
      return result instanceof MessageReply ? result : ACK;
    } catch (error) {
      if (error instanceof MessageReply) return error;
      this.options.onError?.(error, message);
      // A group that parks a message itself stores only the retry count, so the consumer parks it on the last failure.
      return new MessageReply((await this.isLastAttempt(message)) ? "park" : "retry", messageOf(error));
    }
  }

  private isRegistered(type: string): boolean {
    return this.options.registry !== undefined && this.findDecoder(type) !== undefined;
  }

  private isIgnored(event: RecordedEvent): boolean {
    const { stream, type } = event;
    if (this.isRegistered(type)) return false;
    if (isMetadataStream(stream) || type === TOMBSTONE_TYPE) return true;
    if (this.id.stream === ALL && !isUserEvent({ event })) return true;
    // Skipping links would silently drop every message of a group that lacks `resolveLinkTos`.
    return type !== LINK_TYPE && this.options.strict === false && this.findDecoder(type) === undefined;
  }

  private decode(event: StoredEvent): unknown {
    if (event.type === LINK_TYPE && !this.isRegistered(LINK_TYPE)) throw invalid(UNRESOLVED_LINK_REASON);
    const decoder = this.findDecoder(event.type);
    if (decoder) return decoder(event);
    const problem = `The type "${event.type}" is not in the consumer's registry.`;
    throw new EstuiError("failed", `${problem} Add it, or set strict: false.`);
  }

  private async isLastAttempt({ retryCount }: Message): Promise<boolean> {
    // If the settings cannot be read, the group still parks the message after its last retry.
    this.maxRetryCount ??= (await this.subscriptions.status(this.id).catch(() => undefined))?.config.maxRetryCount;
    return this.maxRetryCount !== undefined && retryCount >= this.maxRetryCount;
  }
}

async function runConsumer<Types extends Registry>(
  subscriptions: Subscriptions,
  options: StartConsumerOptions<Types>,
  signal: AbortSignal,
): Promise<void> {
  const { stream, group, name, bufferSize = DEFAULT_BUFFER_SIZE } = options;
  const handler = new MessageHandler(subscriptions, { stream, group }, options);
  const onConnect = (): void => handler.forgetSettings();
  const onInterruption = (error: unknown): void => options.onError?.(error);
  const batches = consume(subscriptions, { stream, group }, { bufferSize, name, signal, onConnect, onInterruption });
  for await (const { deliveries, reply } of batches) {
    for (const delivery of deliveries) {
      if (signal.aborted) return;
      const { action, reason } = await handler.answer(delivery);
      await reply(action, [delivery], reason === undefined ? undefined : String(reason).slice(0, MAX_REASON_LENGTH));
    }
    // Calls on the embedded backend resolve as microtasks, so yield to the event loop to let timers abort the signal.
    await nextTurn();
  }
}

/** Checks at run time what the types require, because callers in plain JavaScript get no type errors. */
function checkOptions<Types extends Registry>({
  stream,
  group,
  handle,
  bufferSize = 1,
}: StartConsumerOptions<Types>): void {
  if (typeof stream !== "string" || typeof group !== "string") throw invalid("A consumer needs a stream and a group.");
  if (typeof handle !== "function") throw invalid("A consumer needs a function as its handle option.");
  if (!Number.isInteger(bufferSize) || bufferSize < 1) throw invalid("bufferSize must be a whole number from 1.");
}

/** Joins a group, and passes its messages to a handler one at a time. It reconnects whenever it is dropped. */
export function startConsumer<const Types extends Registry = readonly string[]>(
  { subscriptions }: { subscriptions: Subscriptions },
  options: StartConsumerOptions<Types>,
): Consumer {
  checkOptions(options);
  const stopper = new AbortController();
  const signal = options.signal ? AbortSignal.any([options.signal, stopper.signal]) : stopper.signal;
  const done = runConsumer(subscriptions, options, signal);
  return {
    done,
    stop() {
      stopper.abort();
      return done;
    },
  };
}
