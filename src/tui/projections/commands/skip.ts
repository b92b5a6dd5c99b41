import { hasCode } from "../../../model/errors.ts";
import type { ProjectionStatus } from "../../../model/projections/projection-status.ts";
import { addressOf, type LinkTarget } from "../../../model/streams/events.ts";
import { projectionStream } from "../../../model/streams/stream-names.ts";
import type { Streams } from "../../../model/streams/streams.ts";
import { askConfirmation, CONFIRM_WIDTH, type Consequences } from "../../components/confirm.tsx";
import type { CommandContext } from "../../hooks/use-command-context.ts";
import type { Command } from "../../keys/commands.ts";
import { toTailRow } from "../../streams/event-row.ts";
import { readEvent } from "../../streams/read-event.ts";
import { type Line, span, truncateLine } from "../../text/line.ts";
import { colourJson } from "../../text/syntax.ts";

/** Truncates a line to about `rows` rows of the dialog, so that the whole dialog fits in a small window. */
function truncateToRows(line: Line, rows: number): Line {
  return truncateLine(line, Math.floor((rows - 0.3) * CONFIRM_WIDTH));
}

async function bodyPreview(streams: Streams, { stream, revision }: LinkTarget): Promise<Line> {
  try {
    const { kind, preview } = toTailRow(stream, await readEvent(streams, stream, revision));
    return kind === "json" ? colourJson(preview) : [span(preview)];
  } catch (error) {
    if (!hasCode(error, "not-found", "stream-not-found", "stream-deleted")) throw error;
    return [span("Its stream no longer has it.", "muted")];
  }
}

/** Returns the command that shows a projection's faulting event and, after confirmation, skips it. */
export function skipCommand({ backend, dialogs }: CommandContext, { name, fault }: ProjectionStatus): Command {
  const event = fault?.event;
  if (!event) return { disabled: `${name} has not faulted on an event, so there is none to skip.` };
  const consequences = async (): Promise<Consequences> => ({
    paragraphs: [
      truncateToRows([span(`${addressOf(event)} `), span(event.type, "strong")], 2),
      truncateToRows(await bodyPreview(backend.streams, event), 4),
      truncateToRows([span(`✕ ${fault.message.slice(0, 4 * CONFIRM_WIDTH)}`, "bad")], 2),
      "",
      `${name} starts again after this event, and its state and output will lack it.`,
      `That is recorded in ${projectionStream(name, "skipped")}.`,
    ],
  });
  return async () => {
    if (!(await askConfirmation(dialogs, `Skip this event in ${name}?`, consequences, [name]))) return undefined;
    await backend.projections.skip(name, { stream: event.stream, revision: event.revision });
    return `Skipped ${addressOf(event)}, and started ${name}.`;
  };
}
