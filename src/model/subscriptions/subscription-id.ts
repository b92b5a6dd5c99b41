// Identifies a persistent subscription, and names the streams in which a server keeps its data.

/** A persistent subscription is a named group of competing consumers on one stream, which may be `$all`. */
export interface SubscriptionId {
  stream: string;
  group: string;
}

/** The stream whose last event lists every group with its settings. */
export const SUBSCRIPTION_CONFIG_STREAM = "$persistentSubscriptionConfig";
export const SUBSCRIPTION_STREAM_PREFIX = "$persistentsubscription-";

/** Copies only the two names, because callers pass whole statuses, and ids are compared by value and printed. */
export function subscriptionIdOf({ stream, group }: SubscriptionId): SubscriptionId {
  return { stream, group };
}

/** Formats `STREAM::GROUP`, which is how a server names a group. No two groups have the same key. */
export function subscriptionKey({ stream, group }: SubscriptionId): string {
  return `${stream}::${group}`;
}

export function parkedStreamOf(id: SubscriptionId): string {
  return `${SUBSCRIPTION_STREAM_PREFIX}${subscriptionKey(id)}-parked`;
}

export function checkpointStreamOf(id: SubscriptionId): string {
  return `${SUBSCRIPTION_STREAM_PREFIX}${subscriptionKey(id)}-checkpoint`;
}

/** Names a group in a sentence, as in `"mailer" on "$ce-order"`. */
export function describeSubscription({ stream, group }: SubscriptionId): string {
  return `"${group}" on "${stream}"`;
}
