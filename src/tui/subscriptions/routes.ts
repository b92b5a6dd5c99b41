import type { SubscriptionId } from "../../model/subscriptions/subscription-id.ts";
import { subscriptionIdOf } from "../../model/subscriptions/subscription-id.ts";

export type SubscriptionRoute = { subject: "subscriptions"; id: SubscriptionId } & (
  | { view: "group" }
  | { view: "parked-message"; number: number }
);

export function groupRoute(id: SubscriptionId): SubscriptionRoute {
  return { subject: "subscriptions", view: "group", id: subscriptionIdOf(id) };
}

export function parkedMessageRoute(id: SubscriptionId, number: number): SubscriptionRoute {
  return { subject: "subscriptions", view: "parked-message", id: subscriptionIdOf(id), number };
}
