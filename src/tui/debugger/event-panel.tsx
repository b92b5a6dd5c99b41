import { type ReactElement, useMemo } from "react";
import { Panel } from "../components/panel.tsx";
import { Text } from "../components/text.tsx";
import { Tree } from "../components/tree.tsx";
import { useCopy } from "../hooks/use-copy.ts";
import { addressText, currentEvent, type DebugViewState } from "./debug-state.ts";
import { steppedEventDocument } from "./step-documents.ts";

export function EventPanel({ view }: { view: DebugViewState }): ReactElement {
  const event = currentEvent(view);
  const document = useMemo(() => event && steppedEventDocument(event), [event]);
  useCopy("the event", () => event?.body);
  return (
    <Panel title={event?.type ?? "Event"} note={event && <Text style="muted">{addressText(event)}</Text>}>
      {document && <Tree key={event?.id} document={document} />}
    </Panel>
  );
}
