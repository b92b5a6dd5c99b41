import type { Backend } from "../../model/backend.ts";
import { hasCode } from "../../model/errors.ts";
import { addressOf, type LinkTarget } from "../../model/events.ts";
import type { Fault, ProjectionStatus } from "../../model/projection-status.ts";
import { projectionStream } from "../../model/stream-names.ts";
import { CONFIRM_TEXT_WIDTH, type Consequences, confirm } from "../dialogs/confirm.ts";
import type { Dialogs } from "../dialogs/dialogs.ts";
import type { Commands } from "../keys/commands.ts";
import { rowOf } from "../models/event-row.ts";
import { readEvent } from "../models/read-event.ts";
import { cut, type Line, span, wrap } from "../text/line.ts";
import { colourJson } from "../text/syntax.ts";

/** The question has to fit the smallest window, with its consequences. */
function few(line: Line, rows: number): Line[] {
  const lines = wrap(line, CONFIRM_TEXT_WIDTH);
  const rest = cut(
    lines.slice(rows - 1).flatMap((part) => [...part, span(" ")]),
    CONFIRM_TEXT_WIDTH,
  );
  return lines.length <= rows ? lines : [...lines.slice(0, rows - 1), rest];
}

export class SkipActions {
  constructor(
    private readonly backend: Backend,
    private readonly dialogs: Dialogs,
  ) {}

  commands([target, ...others]: readonly ProjectionStatus[]): Commands {
    if (!target) return {};
    if (others.length > 0) return { skip: { off: "Skip for one at a time. Esc clears the marks." } };
    const { name, fault } = target;
    const event = fault?.event;
    if (!event) return { skip: { off: `${name} has not faulted on an event, so there is none to skip.` } };
    return { skip: () => this.skip(name, fault, event) };
  }

  private async skip(name: string, fault: Fault, event: NonNullable<Fault["event"]>): Promise<string | undefined> {
    const consequences = async (): Promise<Consequences> => ({
      paragraphs: [
        ...few([span(`${addressOf(event)} `), span(event.type, "strong")], 2),
        ...few(await this.bodyOf(event), 4),
        ...few([span(`✕ ${fault.message.slice(0, 300)}`, "bad")], 2),
        "",
        `${name} starts again after this event, and its state and output will lack it.`,
        `That is recorded in ${projectionStream(name, "skipped")}.`,
      ],
    });
    if (!(await confirm(this.dialogs, `Skip this event in ${name}?`, consequences, [name]))) return undefined;
    await this.backend.projections.skip(name, { stream: event.stream, revision: event.revision });
    return `Skipped ${addressOf(event)}, and started ${name}.`;
  }

  private async bodyOf({ stream, revision }: LinkTarget): Promise<Line> {
    try {
      const { kind, preview } = rowOf(stream, await readEvent(this.backend.streams, stream, revision));
      return kind === "json" ? colourJson(preview) : [span(preview)];
    } catch (error) {
      if (!hasCode(error, "not-found", "stream-not-found", "stream-deleted")) throw error;
      return [span("Its stream no longer has it.", "muted")];
    }
  }
}
