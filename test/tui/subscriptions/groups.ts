import { expect } from "vitest";
import type { Backend } from "../../../src/model/backend.ts";
import { type RecordedEvent, recordOf } from "../../../src/model/streams/events.ts";
import { numbersInRanges } from "../../../src/model/subscriptions/number-ranges.ts";
import { parkedStreamOf, type SubscriptionId } from "../../../src/model/subscriptions/subscription-id.ts";
import { bytesOf } from "../../../src/model/text/text.ts";
import { findParkedNumbers } from "../../../src/ops/subscriptions/parked-messages.ts";
import { append, numberedBodies, openStore } from "../support/open-console.ts";

export const MAILER: SubscriptionId = { stream: "orders", group: "mailer" };

export async function parkedNumbers({ streams }: Backend): Promise<number[]> {
  return numbersInRanges(await findParkedNumbers(streams, MAILER));
}

/** Connects a consumer that parks the next `count` messages. */
export async function park(store: Backend, count: number, reasonOf: (event: RecordedEvent) => string): Promise<void> {
  const { subscriptions } = store;
  const before = (await parkedNumbers(store)).length;
  const consumer = await subscriptions.connect(MAILER, { bufferSize: count });
  for (let parked = 0; parked < count; ) {
    for (const delivery of await subscriptions.receive(consumer)) {
      const event = recordOf(delivery);
      await subscriptions.reply(consumer, { action: "park", ids: [event.id], reason: reasonOf(event) });
      parked++;
    }
  }
  await expect.poll(() => parkedNumbers(store)).toHaveLength(before + count);
  await subscriptions.disconnect(consumer);
}

/** Gives `mailer` five parked messages: 0 to 2 are Placed and lack an address, and 3 and 4 are Paid and declined. */
export async function withParkedOrders(store?: Backend): Promise<Backend> {
  store ??= await openStore();
  await append(store, "orders", "Placed", ...numberedBodies(3));
  await append(store, "orders", "Paid", ...numberedBodies(2, 3));
  await store.subscriptions.create(MAILER, { startFrom: "start" });
  await park(store, 5, ({ type, revision }) =>
    type === "Paid" ? "card declined" : `customer ${revision} has no address`,
  );
  return store;
}

/** Writes parked messages for the first event of `orders` directly, which is far quicker than delivering them. */
export async function writeParked({ streams }: Backend, count: number, reason: string): Promise<void> {
  const link = { type: "$>", isJson: false, data: bytesOf("0@orders"), metadata: bytesOf(JSON.stringify({ reason })) };
  await streams.append(
    parkedStreamOf(MAILER),
    Array.from({ length: count }, () => link),
  );
}
