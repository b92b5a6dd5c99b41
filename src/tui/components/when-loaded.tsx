import type { ReactElement, ReactNode } from "react";
import { hasCode } from "../../model/errors.ts";
import { useAvailability } from "../contexts/availability.tsx";
import { isOutage } from "../stores/outage.ts";
import type { LoadState } from "../stores/store.ts";
import { errorText } from "../text/advice.ts";
import { BorderLabels } from "./frame.tsx";
import { Notice } from "./notice.tsx";
import { Restyle, Text } from "./text.tsx";

interface Props {
  state: LoadState;
  children?: ReactNode;
}

/**
 * Shows its children once their data has loaded, and otherwise a loading or error notice, so that a failure never looks
 * like an empty list. During an outage the last data stays, marked as stale.
 */
export function WhenLoaded({ state: { isLoaded, error }, children }: Props): ReactElement {
  // If the whole backend is unreachable, `Panel` already shows a stale badge and the message line shows the cause.
  const isBackendUp = useAvailability().outage === undefined;
  const isStale = isLoaded && isOutage(error);
  if (hasCode(error, "unsupported")) return <Notice style="warning">{errorText(error)}</Notice>;
  if (error !== undefined && !isStale) return <Notice style="bad">{`✕ ${errorText(error)}`}</Notice>;
  if (!isLoaded) return <Notice style="muted">Loading…</Notice>;
  return (
    <>
      <Restyle to={isStale ? "muted" : undefined} except="selected">
        {children}
      </Restyle>
      {isStale && isBackendUp && (
        <BorderLabels edge="bottom" left={<Text style="warning">stale: {errorText(error)}</Text>} />
      )}
    </>
  );
}
