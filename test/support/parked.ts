import { parkedStreamOf, type SubscriptionId } from "../../src/model/subscriptions/subscription-id.ts";
import { bytesOf } from "../../src/model/text/text.ts";

/** Appends entries to a group's parked stream as a server writes them. Each is the address of an event, and a reason. */
export function appendParked(backend, id: SubscriptionId, entries: [address: string, reason: string][]) {
  const links = entries.map(([address, reason]) => ({
    type: "$>",
    isJson: false,
    data: bytesOf(address),
    metadata: bytesOf(JSON.stringify({ added: "2001-01-01T00:00:00+09:00", reason })),
  }));
  return backend.streams.append(parkedStreamOf(id), links);
}
