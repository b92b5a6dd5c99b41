// The consumer strategies, which choose the consumer of each message.

import type { ConsumerStrategy } from "../../../model/subscriptions/subscription-config.ts";

export const BUCKET_COUNT = 1024;

/** What a strategy needs to know about a consumer. */
export interface Recipient {
  readonly capacity: number;
  readonly inFlight: ReadonlySet<{ bucket: number }>;
}

export interface Strategy<Consumer extends Recipient> {
  add(consumer: Consumer): void;
  remove(consumer: Consumer): void;
  /** Returns undefined if no consumer that may take a message of this bucket has room for it. */
  choose(bucket: number): Consumer | undefined;
}

function hasRoom(consumer: Recipient): boolean {
  return consumer.inFlight.size < consumer.capacity;
}

class Rotation<Consumer extends Recipient> implements Strategy<Consumer> {
  private queue: Consumer[] = [];

  /** With `staysUntilFull`, a consumer keeps its turn for as long as it has room. */
  constructor(private readonly staysUntilFull: boolean) {}

  add(consumer: Consumer): void {
    this.queue.push(consumer);
  }

  remove(consumer: Consumer): void {
    this.queue = this.queue.filter((other) => other !== consumer);
  }

  choose(): Consumer | undefined {
    const index = this.queue.findIndex(hasRoom);
    if (index < 0) return undefined;
    const chosen = this.queue[index];
    const passed = this.staysUntilFull ? index : index + 1;
    if (passed > 0 && passed < this.queue.length) this.queue.push(...this.queue.splice(0, passed));
    return chosen;
  }
}

/** Gives each bucket to one consumer, and keeps the number of buckets per consumer about equal. */
class Pinning<Consumer extends Recipient> implements Strategy<Consumer> {
  private readonly owners = new Map<number, Consumer>();
  private readonly bucketsByConsumer = new Map<Consumer, Set<number>>();

  add(consumer: Consumer): void {
    const fairShare = Math.ceil(this.owners.size / (this.bucketsByConsumer.size + 1));
    const taken = new Set<number>();
    for (const [owner, buckets] of this.bucketsByConsumer) {
      const loads = new Map<number, number>();
      for (const { bucket } of owner.inFlight) loads.set(bucket, (loads.get(bucket) ?? 0) + 1);
      // Moving a bucket that has messages in flight lets two consumers work on one stream, so those move last.
      const idlestFirst = [...buckets].sort((a, b) => (loads.get(a) ?? 0) - (loads.get(b) ?? 0) || a - b);
      for (const bucket of idlestFirst.slice(0, Math.max(0, buckets.size - fairShare))) {
        buckets.delete(bucket);
        taken.add(bucket);
        this.owners.set(bucket, consumer);
      }
    }
    this.bucketsByConsumer.set(consumer, taken);
  }

  remove(consumer: Consumer): void {
    for (const bucket of this.bucketsByConsumer.get(consumer) ?? []) this.owners.delete(bucket);
    this.bucketsByConsumer.delete(consumer);
  }

  choose(bucket: number): Consumer | undefined {
    const owner = this.owners.get(bucket) ?? this.assign(bucket);
    return owner && hasRoom(owner) ? owner : undefined;
  }

  private assign(bucket: number): Consumer | undefined {
    const [fewest] = [...this.bucketsByConsumer].sort(([, a], [, b]) => a.size - b.size);
    if (!fewest) return undefined;
    const [consumer, buckets] = fewest;
    buckets.add(bucket);
    this.owners.set(bucket, consumer);
    return consumer;
  }
}

export function isPinned(name: ConsumerStrategy): boolean {
  return name === "Pinned" || name === "PinnedByCorrelation";
}

export function createStrategy<Consumer extends Recipient>(name: ConsumerStrategy): Strategy<Consumer> {
  return isPinned(name) ? new Pinning() : new Rotation(name === "DispatchToSingle");
}
