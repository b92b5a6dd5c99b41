import type { ListedSubscription } from "../subscription-list-store.ts";

export interface TabProps {
  subscription: ListedSubscription;
}
