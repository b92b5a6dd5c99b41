import { type ReactElement, useState } from "react";
import { subscriptionIdOf } from "../../../model/subscriptions/subscription-id.ts";
import { Notice } from "../../components/notice.tsx";
import { WhenLoaded } from "../../components/when-loaded.tsx";
import { useAvailability } from "../../contexts/availability.tsx";
import { useBackend } from "../../contexts/backend.ts";
import { useCommands } from "../../hooks/use-commands.ts";
import { useLive } from "../../hooks/use-live.ts";
import { PARKED_KEYS } from "../keys.ts";
import type { TabProps } from "../tabs/tab-props.ts";
import { ParkedStore } from "./parked-store.ts";
import { ParkedTree } from "./parked-tree.tsx";

export function ParkedTab({ subscription }: TabProps): ReactElement {
  const { streams } = useBackend();
  const cannotRead = useAvailability().unavailable["read-parked"];
  const id = subscriptionIdOf(subscription);
  const [store] = useState(() => new ParkedStore(streams, id));
  const parked = useLive(store.poll, !cannotRead);
  const overview = parked.value;
  useCommands(PARKED_KEYS, {
    "stop-summary": overview && overview.unread > 0 && !overview.isPaused && (() => store.setPaused(true)),
    "resume-summary": overview?.isPaused && (() => store.setPaused(false)),
  });
  if (cannotRead) return <Notice style="warning">{cannotRead}</Notice>;
  return (
    <WhenLoaded state={parked}>
      {overview && overview.total > 0 ? (
        <ParkedTree id={id} overview={overview} />
      ) : (
        <Notice advice="A message is parked when a consumer asks for that, or after its last retry.">
          Nothing is parked.
        </Notice>
      )}
    </WhenLoaded>
  );
}
