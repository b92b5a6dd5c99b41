import type { ReactElement } from "react";
import { countOf, formatCount } from "../../model/text/quantities.ts";
import { useArea } from "../components/area.tsx";
import { Text } from "../components/text.tsx";
import { useNeedsAttention } from "../hooks/use-routes.ts";
import { troubleOf } from "./health.ts";
import { groupRoute } from "./routes.ts";
import { useSubscriptionList } from "./subscription-list-store.ts";

const WIDTH_FOR_STALLED = 100;

/** The header's counts of stalled groups and parked messages. */
export function SubscriptionSummary(): ReactElement {
  const { width } = useArea();
  const { stalledGroups, parkedMessages, needingAttention } = troubleOf(useSubscriptionList().value ?? []);
  useNeedsAttention("subscriptions", needingAttention.map(groupRoute));
  return (
    <>
      {stalledGroups > 0 && (
        <Text style="warning">{`! ${countOf(stalledGroups, "group")}${width >= WIDTH_FOR_STALLED ? " stalled" : ""}`}</Text>
      )}
      {parkedMessages > 0 && <Text style="warning">{formatCount(parkedMessages)} parked</Text>}
    </>
  );
}
