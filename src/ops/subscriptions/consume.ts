import { setTimeout as sleep } from "node:timers/promises";
import { type EstuiError, hasCode } from "../../model/errors.ts";
import { recordOf } from "../../model/streams/events.ts";
import type { SubscriptionId } from "../../model/subscriptions/subscription-id.ts";
import type { ConsumerOptions, Delivery, ReplyAction, Subscriptions } from "../../model/subscriptions/subscriptions.ts";

const RECONNECT_DELAY_MS = { first: 50, max: 2_000 };

export interface ConsumeOptions extends ConsumerOptions {
  /** Aborting ends the loop without an error. A batch that is being handled can still be answered. */
  signal?: AbortSignal;
  /** Called after each successful connection, including the first. */
  onConnect?(): void;
  /** Called once for each loss of the connection, before the attempts to connect again. */
  onInterruption?(error: EstuiError): void;
  /** Awaited before the consumer leaves, so that handlers which run beside the loop can still answer. */
  beforeDisconnect?(): Promise<void>;
}

export interface DeliveryBatch {
  deliveries: Delivery[];
  /** Answers some of the messages. After a reconnection it has no effect, and the group sends them again. */
  reply(action: ReplyAction, deliveries: Delivery[], reason?: string): Promise<void>;
}

/** Resolves to an empty list as soon as the signal is aborted. */
function receiveUntilAborted(
  subscriptions: Subscriptions,
  consumerId: string,
  signal?: AbortSignal,
): Promise<Delivery[]> {
  if (signal?.aborted) return Promise.resolve([]);
  return new Promise((resolve, reject) => {
    const stop = (): void => resolve([]);
    signal?.addEventListener("abort", stop);
    subscriptions
      .receive(consumerId)
      .finally(() => signal?.removeEventListener("abort", stop))
      .then(resolve, reject);
  });
}

async function* receiveBatches(
  subscriptions: Subscriptions,
  consumerId: string,
  { signal, onConnect, beforeDisconnect }: ConsumeOptions,
): AsyncGenerator<DeliveryBatch> {
  const reply: DeliveryBatch["reply"] = async (action, deliveries, reason) => {
    const ids = deliveries.map((delivery) => recordOf(delivery).id);
    if (ids.length > 0) await subscriptions.reply(consumerId, { action, ids, reason });
  };
  try {
    onConnect?.();
    for (;;) {
      const deliveries = await receiveUntilAborted(subscriptions, consumerId, signal);
      if (deliveries.length === 0) return;
      yield { deliveries, reply };
    }
  } finally {
    try {
      await beforeDisconnect?.();
    } finally {
      await subscriptions.disconnect(consumerId);
    }
  }
}

/**
 * Joins a group and yields its messages until the signal is aborted, the loop is left or the backend closes. A failure
 * of the first connection is thrown. Afterwards it reconnects whenever it is dropped or the server is unreachable, and
 * throws `not-found` if the group was deleted.
 */
export async function* consume(
  subscriptions: Subscriptions,
  id: SubscriptionId,
  options: ConsumeOptions,
): AsyncGenerator<DeliveryBatch> {
  const { bufferSize, name, user, signal, onInterruption } = options;
  let hasConnected = false;
  let delayMs = RECONNECT_DELAY_MS.first;
  while (!signal?.aborted) {
    let connectedAt: number | undefined;
    try {
      const consumerId = await subscriptions.connect(id, { bufferSize, name, user });
      hasConnected = true;
      connectedAt = performance.now();
      return yield* receiveBatches(subscriptions, consumerId, options);
    } catch (error) {
      // After an outage the group may be full because it still counts this consumer's old connection.
      if (!hasConnected || !hasCode(error, "consumer-dropped", "unavailable", "too-many-consumers")) throw error;
      if (connectedAt !== undefined) onInterruption?.(error);
    }
    const wasStable = connectedAt !== undefined && performance.now() - connectedAt > RECONNECT_DELAY_MS.max;
    delayMs = wasStable ? RECONNECT_DELAY_MS.first : Math.min(delayMs * 2, RECONNECT_DELAY_MS.max);
    // The sleep rejects only when the signal is aborted, which ends the loop.
    await sleep(delayMs, undefined, { signal }).catch(() => {});
  }
}
