import { type ReactElement, useState } from "react";
import { ParkedMessageView } from "./parked/parked-message-view.tsx";
import type { SubscriptionRoute } from "./routes.ts";
import { SubscriptionView, type TabName } from "./subscription-view.tsx";

/** Shows a subscription route in the main pane. */
export function SubscriptionDetail({ route }: { route: SubscriptionRoute }): ReactElement {
  // The tab is kept here, so that moving down the list shows the same tab for each group.
  const [tab, setTab] = useState<TabName>("Status");
  const key = JSON.stringify(route);
  return route.view === "group" ? (
    <SubscriptionView key={key} id={route.id} tab={tab} onTab={setTab} />
  ) : (
    <ParkedMessageView key={key} id={route.id} number={route.number} />
  );
}
