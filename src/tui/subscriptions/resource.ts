import { defineResource } from "../resource.ts";
import { PARKED_KEYS, PARKED_MESSAGE_KEYS, SUBSCRIPTION_KEYS } from "./keys.ts";
import { groupRoute, type SubscriptionRoute } from "./routes.ts";
import { SubscriptionDetail } from "./subscription-detail.tsx";
import { SubscriptionList } from "./subscription-list.tsx";
import { subscriptionListStore } from "./subscription-list-store.ts";
import { SubscriptionSummary } from "./subscription-summary.tsx";

export const subscriptionsResource = defineResource<SubscriptionRoute>({
  name: "subscriptions",
  title: "Subscriptions",
  key: "3",
  List: SubscriptionList,
  Detail: SubscriptionDetail,
  Summary: SubscriptionSummary,
  // The keys of the Parked tab come first, so that a narrow window has room for their hints.
  keys: [PARKED_KEYS, SUBSCRIPTION_KEYS, PARKED_MESSAGE_KEYS],
  needs: "subscriptions",
  paletteChoices: ({ backend, navigate }) =>
    (subscriptionListStore(backend.subscriptions).snapshot.value ?? []).map((status) => ({
      text: status.group,
      remark: `group on ${status.stream}`,
      choose: () => navigate.select(groupRoute(status)),
    })),
});
