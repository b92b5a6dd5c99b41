import type { Commands } from "../keys/commands.ts";
import type { Rect } from "../layout.ts";
import { type Line, span } from "../text/line.ts";
import type { Clipping, PaneState } from "../views/view.ts";
import { type BoxContent, insideOf, type Pane } from "../widgets/box.ts";
import { Reader } from "../widgets/reader.ts";
import { rowWidthOf } from "../widgets/viewport.ts";
import { breakpointText } from "./arrivals.ts";
import type { Journey, Sight } from "./journey.ts";
import { addressText, queueLines, stepNumber } from "./queue-lines.ts";
import { eventOf, outcomeDocument, stateOf, steppedEventDocument } from "./sight-documents.ts";
import { SourcePane } from "./source-pane.ts";

/** The queue takes no focus: it moves with the steps. */
const FOCUSES = ["source", "outcome", "event"] as const;
type Name = (typeof FOCUSES)[number] | "queue";

const PHASES = { running: "running, at", replaying: "replaying, at", waiting: "waiting for events after" };

function layoutOf(body: Rect): Record<Name, Rect> {
  const [width, height] = [Math.round(body.width * 0.56), Math.round(body.height * 0.62)];
  const right = { x: width, width: body.width - width };
  const lower = { y: body.y + height, height: body.height - height };
  return {
    source: { ...body, width, height },
    outcome: { ...body, ...right, height },
    queue: { ...body, ...lower, width },
    event: { ...right, ...lower },
  };
}

/** The debugger's four panes, and which of them has the keys. */
export class DebuggerPanes {
  isZoomed = false;
  private focus: (typeof FOCUSES)[number] = "source";
  private readonly source: SourcePane;
  private readonly readers = { outcome: new Reader(), event: new Reader() };
  private readonly shown: Partial<Record<Name, { sight: Sight; width: number }>> = {};

  constructor(
    private readonly journey: Journey,
    private readonly label: string,
    private readonly isEdited: () => boolean,
  ) {
    this.source = new SourcePane(journey);
  }

  commands(): Commands {
    const turn = (by: number) => () => {
      this.focus = FOCUSES.at((FOCUSES.indexOf(this.focus) + by) % FOCUSES.length) ?? this.focus;
    };
    const zoom = (): void => {
      this.isZoomed = !this.isZoomed;
    };
    const own = (this.focus === "source" ? this.source : this.readers[this.focus]).commands();
    return { ...own, "next-pane": turn(1), "previous-pane": turn(-1), zoom, back: this.isZoomed ? zoom : undefined };
  }

  copy(): Clipping | undefined {
    const { sight } = this.journey;
    const text = { source: sight.source, outcome: stateOf(sight), event: eventOf(sight)?.body }[this.focus];
    return text ? { what: this.focus === "outcome" ? "the state" : `the ${this.focus}`, text } : undefined;
  }

  draw(body: Rect): Pane[] {
    const layout = this.isZoomed ? { [this.focus]: body } : layoutOf(body);
    return (Object.entries(layout) as [Name, Rect][]).map(([name, rect]) => {
      const isFocused = name === this.focus;
      return { rect, isFocused, content: this[`${name}Box`]({ size: insideOf(rect), isFocused }) };
    });
  }

  sourceBox(pane: PaneState): BoxContent {
    const { step, pause } = this.journey.sight;
    const handler = pause ? `paused at line ${pause.line}` : step?.handler && `handler ${step.handler.name}`;
    return {
      title: [span(`Debug ${this.label}`, "title")],
      badge: this.isEdited() ? [span("edited", "warning")] : [],
      lines: this.source.draw(pane),
      note: handler ? [span(handler, "accent")] : [],
      position: this.source.reader.position(),
    };
  }

  outcomeBox(pane: PaneState): BoxContent {
    const { step, pause } = this.journey.sight;
    const title = pause ? "Variables" : step ? `Step ${stepNumber(step.index)}` : "Step";
    return { title: [span(title, "title")], ...this.read("outcome", pane) };
  }

  eventBox(pane: PaneState): BoxContent {
    const event = eventOf(this.journey.sight);
    const note: Line = event ? [span(addressText(event), "muted")] : [];
    return { title: [span(event?.type ?? "Event", "title")], note, ...this.read("event", pane) };
  }

  queueBox({ size }: PaneState): BoxContent {
    const { sight, stepper, moves, breakpoints } = this.journey;
    const { progress } = moves;
    const follows = stepper?.follows === undefined ? "" : `, only ${stepper.follows}`;
    const stops = breakpoints.length > 0 ? [span(`● ${breakpoints.map(breakpointText).join(", ")}`, "bad")] : [];
    const activity = progress
      ? `${PHASES[progress.phase]} step ${stepNumber(progress.index)}`
      : moves.isSlow && "working…";
    const isOpening = !stepper && moves.isBusy;
    return {
      title: [span("Events", "title"), span(stepper ? ` from the ${stepper.startPoint}${follows}` : "", "muted")],
      note: activity ? [span(` ${activity} `, "caution")] : stops,
      lines: isOpening ? [[span(" Loading…", "muted")]] : queueLines(sight, size),
    };
  }

  private read(name: "outcome" | "event", { size, isFocused }: PaneState): Pick<BoxContent, "lines" | "position"> {
    const { sight, stepper, inputWarnings } = this.journey;
    const [reader, width] = [this.readers[name], rowWidthOf(size.width)];
    if (this.shown[name]?.sight !== sight || this.shown[name].width !== width) {
      this.shown[name] = { sight, width };
      reader.document =
        name === "event"
          ? steppedEventDocument(sight)
          : outcomeDocument(sight, [...inputWarnings, ...(stepper?.warnings ?? [])], width);
      reader.viewport.reveal(0);
    }
    return { lines: reader.draw(size, isFocused), position: reader.position() };
  }
}
