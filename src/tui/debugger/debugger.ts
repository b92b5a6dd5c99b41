import { basename, parse } from "node:path";
import type { SourceActions } from "../actions/source-actions.ts";
import { confirm } from "../dialogs/confirm.ts";
import type { Dialogs } from "../dialogs/dialogs.ts";
import type { Command, Commands, Run } from "../keys/commands.ts";
import type { Rect } from "../layout.ts";
import type { Editor } from "../terminal/editor.ts";
import type { Clipping } from "../views/view.ts";
import type { Pane } from "../widgets/box.ts";
import type { Debuggee, DebugOptions } from "./debug-options.ts";
import { DebuggerPanes } from "./debugger-panes.ts";
import { Journey, type JourneyParts } from "./journey.ts";
import { askBreakpoints, askExpression, askPartition, askStartPoint, askStep } from "./prompts.ts";
import { Revision } from "./revision.ts";

export interface DebuggerParts extends JourneyParts, Pick<DebugOptions, "saveCase"> {
  dialogs: Dialogs;
  editor: Editor;
  sources: SourceActions;
  quit(): void;
}

const RUNNING = { off: "A run is under way. Esc interrupts it." };
const NOT_LIVE = { off: "This source belongs to no live projection." };

/** The debugger's screen, and what its keys do. */
export class Debugger {
  readonly journey: Journey;
  private readonly revision: Revision;
  private readonly view: DebuggerPanes;

  constructor(
    private readonly parts: DebuggerParts,
    private readonly debuggee: Partial<Debuggee>,
    private readonly leave: () => void,
  ) {
    this.journey = new Journey(parts, debuggee);
    this.revision = new Revision(parts, this.journey, debuggee);
    const label = debuggee.name ?? basename(debuggee.file ?? "");
    this.view = new DebuggerPanes(this.journey, label, () => this.revision.isUnsaved);
  }

  panes(body: Rect): Pane[] {
    return this.view.draw(body);
  }

  copy(): Clipping | undefined {
    return this.view.copy();
  }

  commands(): Commands {
    const { journey, revision } = this;
    const { dialogs, saveCase, quit } = this.parts;
    const { name } = this.debuggee;
    const atRest = (run: Run): Command => (journey.isRunning ? RUNNING : run);
    const [next, into] = [atRest(() => journey.next()), atRest(() => journey.into())];
    return {
      ...this.view.commands(),
      ...this.escape(),
      ...(journey.sight.pause
        ? { "line-over": next, "line-in": into, "line-out": atRest(() => journey.out()) }
        : { "next-event": next, "into-handler": into }),
      "previous-event": atRest(() => journey.previous()),
      continue:
        journey.sight.pause || journey.markedLines.size > 0 || /\bdebugger\b/.test(journey.sight.source)
          ? atRest(() => journey.continue())
          : undefined,
      run: atRest(() => journey.run()),
      breakpoints: atRest(() => askBreakpoints(dialogs, journey)),
      evaluate: atRest(() => askExpression(dialogs, journey)),
      "follow-partition": atRest(() => askPartition(dialogs, journey)),
      "start-from": atRest(() => askStartPoint(dialogs, journey)),
      "go-to-step": atRest(() => askStep(dialogs, journey)),
      replay: atRest(() => revision.edit()),
      update: name === undefined ? NOT_LIVE : atRest(() => revision.update(name)),
      "save-case": saveCase && atRest(() => this.saveCase(saveCase)),
      quit: () => this.unlessEditIsLost(quit),
    };
  }

  /** Esc undoes one thing at a time. */
  private escape(): Commands {
    const { journey } = this;
    const { moves } = journey;
    if (journey.isRunning || moves.isSlow) return { "stop-moving": () => moves.interrupt() };
    if (this.view.isZoomed) return {};
    const unlessBusy = (run: Run) => () => (moves.isBusy ? moves.interrupt() : run());
    if (journey.sight.pause) return { "leave-handler": unlessBusy(() => journey.finishEvent()) };
    return { "leave-debugger": unlessBusy(() => this.unlessEditIsLost(this.leave)) };
  }

  private async unlessEditIsLost(end: () => void): Promise<void> {
    const paragraphs = ["The edited source is stored nowhere, and will be lost. u updates the real projection."];
    if (!this.revision.isUnsaved || (await confirm(this.parts.dialogs, "Leave the debugger?", () => ({ paragraphs }))))
      end();
  }

  private saveCase(save: NonNullable<DebugOptions["saveCase"]>): Promise<string | undefined> {
    const { journey, debuggee } = this;
    const name = debuggee.name ?? parse(debuggee.file ?? "projection").name;
    return journey.moves.add(async () => {
      const stepper = journey.loaded;
      if (!stepper.current) return "No event has been stepped, so there is nothing to save.";
      return save({ backend: this.parts.backend, source: stepper.source, name, span: await stepper.span() });
    });
  }
}
