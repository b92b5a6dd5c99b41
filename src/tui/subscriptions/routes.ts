import type { SubscriptionId } from "../../model/subscriptions/subscription-id.ts";

export type SubscriptionRoute = { subject: "subscriptions"; id: SubscriptionId } & (
  | { view: "group" }
  | { view: "parked-message"; number: number }
);

/** Copies only the two names, because routes are compared by value and callers pass whole statuses. */
export function idOf({ stream, group }: SubscriptionId): SubscriptionId {
  return { stream, group };
}

export function groupRoute(id: SubscriptionId): SubscriptionRoute {
  return { subject: "subscriptions", view: "group", id: idOf(id) };
}

export function parkedMessageRoute(id: SubscriptionId, number: number): SubscriptionRoute {
  return { subject: "subscriptions", view: "parked-message", id: idOf(id), number };
}
