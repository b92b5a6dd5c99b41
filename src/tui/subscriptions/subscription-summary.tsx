import type { ReactElement } from "react";
import { countOf, formatCount } from "../../model/text/quantities.ts";
import { useArea } from "../components/area.tsx";
import { Text } from "../components/text.tsx";
import { UnknownFigures, useIsUnknown } from "../components/unknown-figures.tsx";
import { useNeedsAttention } from "../hooks/use-routes.ts";
import { troubleOf } from "./health.ts";
import { groupRoute } from "./routes.ts";
import { useSubscriptionList } from "./subscription-list-store.ts";

const WIDTH_FOR_STALLED = 100;

/** The header's counts of stalled groups and parked messages. */
export function SubscriptionSummary(): ReactElement {
  const { width } = useArea();
  const list = useSubscriptionList();
  const isUnknown = useIsUnknown(list);
  const { stalledGroups, parkedMessages, needingAttention } = troubleOf(list.value ?? []);
  useNeedsAttention("subscriptions", needingAttention.map(groupRoute));
  if (isUnknown) return <UnknownFigures noun="groups" load={list} />;
  return (
    <>
      {stalledGroups > 0 && (
        <Text style="warning">{`! ${countOf(stalledGroups, "group")}${width >= WIDTH_FOR_STALLED ? " stalled" : ""}`}</Text>
      )}
      {parkedMessages > 0 && <Text style="warning">{formatCount(parkedMessages)} parked</Text>}
    </>
  );
}
