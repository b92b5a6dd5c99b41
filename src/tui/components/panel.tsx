import type { ReactElement, ReactNode } from "react";
import { useAvailability } from "../contexts/availability.tsx";
import { useIsFocused } from "../contexts/focus.tsx";
import { useAge } from "../hooks/use-age.ts";
import { isOutage } from "../stores/outage.ts";
import type { LoadState } from "../stores/store.ts";
import { Area, useArea } from "./area.tsx";
import { Frame, type FrameLabels } from "./frame.tsx";
import { Restyle, Text } from "./text.tsx";
import { WhenLoaded } from "./when-loaded.tsx";

interface Props extends FrameLabels {
  /** While this is loading or has failed, the panel shows a notice instead of its children. */
  load?: LoadState;
  children?: ReactNode;
}

export const BORDER_SIZE = 2;

function StaleBadge({ readAt }: Pick<LoadState, "readAt">): ReactElement {
  const age = useAge(readAt);
  return <Text style="caution">{age ? ` stale ${age} ` : " stale "}</Text>;
}

/** The frame of a pane. It fills its area, is highlighted while focused, and shows the age of data that is stale. */
export function Panel({ title, badge, load = { isLoaded: true }, children, ...labels }: Props): ReactElement {
  const { width, height } = useArea();
  const isFocused = useIsFocused();
  const { outage, answeredAt } = useAvailability();
  const isStale = outage !== undefined;
  const hasStaleData = load.isLoaded && isOutage(load.error);
  return (
    <Frame
      {...labels}
      width={width}
      height={height}
      style={isFocused ? "accent" : "muted"}
      title={title && <Text style={isFocused ? "title" : "strong"}>{title}</Text>}
      badge={isStale || hasStaleData ? <StaleBadge readAt={load.readAt ?? answeredAt} /> : badge}
    >
      <Area width={width - BORDER_SIZE} height={height - BORDER_SIZE}>
        <Restyle to={isStale ? "muted" : undefined} except="selected">
          <WhenLoaded state={load}>{children}</WhenLoaded>
        </Restyle>
      </Area>
    </Frame>
  );
}
