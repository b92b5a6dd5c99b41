import { type ReactElement, useMemo } from "react";
import { eventJson } from "../../model/streams/event-json.ts";
import { addressOf } from "../../model/streams/events.ts";
import { Panel } from "../components/panel.tsx";
import { Tree } from "../components/tree.tsx";
import { useBackend } from "../contexts/backend.ts";
import { useNavigate } from "../contexts/navigation.ts";
import { useCommands } from "../hooks/use-commands.ts";
import { useCopy } from "../hooks/use-copy.ts";
import { useLive } from "../hooks/use-live.ts";
import { Poll } from "../stores/poll.ts";
import { eventDocument } from "./event-document.ts";
import { toTailRow } from "./event-row.ts";
import { STREAM_KEYS } from "./keys.ts";
import { originCommand } from "./origin-command.ts";
import { readEvent } from "./read-event.ts";

/** Shows one event with its data and metadata. */
export function EventView({ stream, cursor }: { stream: string; cursor: number }): ReactElement {
  const { streams } = useBackend();
  const { open } = useNavigate();
  const poll = useMemo(
    () => new Poll(() => readEvent(streams, stream, cursor), { once: true }),
    [streams, stream, cursor],
  );
  const event = useLive(poll);
  const { value } = event;
  const document = useMemo(() => value && eventDocument(value), [value]);
  const row = useMemo(() => value && toTailRow(stream, value), [stream, value]);
  useCopy("the event as JSON", () => value && eventJson(value));
  useCommands(STREAM_KEYS, { origin: row && originCommand(streams, stream, row, open) });
  return (
    <Panel title={addressOf({ stream, revision: cursor })} load={event}>
      {document && <Tree document={document} />}
    </Panel>
  );
}
