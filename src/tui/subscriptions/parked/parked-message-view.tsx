import { type ReactElement, useMemo, useState } from "react";
import { EstuiError } from "../../../model/errors.ts";
import { eventJson } from "../../../model/streams/event-json.ts";
import type { Streams } from "../../../model/streams/streams.ts";
import type { SubscriptionId } from "../../../model/subscriptions/subscription-id.ts";
import { type ParkedMessage, readParked } from "../../../ops/subscriptions/parked-messages.ts";
import type { ParkedAction } from "../../../ops/subscriptions/parked-plan.ts";
import { useArea } from "../../components/area.tsx";
import { contentWidth } from "../../components/list-row.tsx";
import { BORDER_SIZE, Panel } from "../../components/panel.tsx";
import { Tree } from "../../components/tree.tsx";
import { useAvailability } from "../../contexts/availability.tsx";
import { useNavigate } from "../../contexts/navigation.ts";
import { type Document, fixedDocument, heading, joinDocuments } from "../../documents/document.ts";
import { useCommandContext } from "../../hooks/use-command-context.ts";
import { useCommands } from "../../hooks/use-commands.ts";
import { useCopy } from "../../hooks/use-copy.ts";
import { useLive } from "../../hooks/use-live.ts";
import { Poll } from "../../stores/poll.ts";
import { eventDocument } from "../../streams/event-document.ts";
import { tailRoute } from "../../streams/routes.ts";
import { formatFullTime } from "../../text/times.ts";
import { paragraphLines } from "../../text/wrap.ts";
import { changeOldestParked, changeParked } from "../commands/change-parked.ts";
import { PARKED_MESSAGE_KEYS } from "../keys.ts";
import { addressOfMessage } from "./message-previews.ts";

const MAX_REASON_LENGTH = 10_000;

async function readMessage(streams: Streams, id: SubscriptionId, number: number): Promise<ParkedMessage> {
  const [message] = await readParked(streams, id, [number]);
  if (!message) throw new EstuiError("not-found", `Message ${number} is no longer parked.`);
  return message;
}

function messageDocument(message: ParkedMessage, width: number): Document {
  const { reason, parkedAt, event } = message;
  const shownReason = reason.length > MAX_REASON_LENGTH ? `${reason.slice(0, MAX_REASON_LENGTH)}…` : reason;
  const gone = `The event ${addressOfMessage(message)} is gone: it was deleted or truncated. A replay drops this message.`;
  return joinDocuments([
    fixedDocument([
      heading("Parked", formatFullTime(parkedAt)),
      ...shownReason.split(/\r?\n/).flatMap((line) => paragraphLines(line, "warning", width)),
      [],
    ]),
    event ? eventDocument({ event }) : fixedDocument(paragraphLines(gone, "bad", width)),
  ]);
}

/** Shows why a message was parked, and the event that it stands for. */
export function ParkedMessageView({ id, number }: { id: SubscriptionId; number: number }): ReactElement {
  const [context, navigate, { unavailable }] = [useCommandContext(), useNavigate(), useAvailability()];
  const width = contentWidth(useArea().width - BORDER_SIZE);
  const [poll] = useState(() => new Poll(() => readMessage(context.backend.streams, id, number), { once: true }));
  const loaded = useLive(poll);
  const message = loaded.value;
  const event = message?.event;
  const document = useMemo(() => message && messageDocument(message, width), [message, width]);

  const change = (action: ParkedAction) => () =>
    unavailable["select-parked"]
      ? changeOldestParked(context, id, action, unavailable)
      : changeParked(context, id, action, { only: [number] });
  useCopy("the event as JSON", () => event && eventJson({ event }));
  useCommands(PARKED_MESSAGE_KEYS, {
    "replay-message": change("replay"),
    "discard-message": change("discard"),
    origin: event && (() => navigate.open(tailRoute(event.stream, event.revision))),
  });
  return (
    <Panel title={`${id.group} ▸ parked ${number}`} load={loaded}>
      {document && <Tree document={document} />}
    </Panel>
  );
}
