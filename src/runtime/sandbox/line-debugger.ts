import type { Debugger } from "node:inspector";
import { type LineCommand, type LineMove, PAUSED, SOURCE_FILE } from "../protocol.ts";
import { Inspection } from "./inspection.ts";
import { receive, send } from "./pipe.ts";

const MOVES: Record<LineMove, string> = { over: "stepOver", in: "stepInto", out: "stepOut", continue: "resume" };

/** Steps through a projection's own lines. While it is paused, it takes the host's commands from within the pause. */
export class LineDebugger {
  private readonly inspection = new Inspection();
  private breakpoints: string[] = [];

  constructor() {
    const { inspection } = this;
    inspection.session.on("Debugger.paused", ({ params }) => this.onPause(params.callFrames));
    inspection.post("Debugger.enable");
    // The runtime's own frames are then stepped through without a stop.
    inspection.post("Debugger.setBlackboxPatterns", { patterns: [`^(?!${SOURCE_FILE}$)`] });
  }

  answer(command: LineCommand, frame?: Debugger.CallFrame): string {
    if (command.do === "begin") this.inspection.post("Debugger.pause");
    if (command.do === "break") this.breakAt(command.lines);
    return command.do === "evaluate" && frame
      ? JSON.stringify(this.inspection.evaluate(frame, command.expression))
      : "";
  }

  private breakAt(lines: number[]): void {
    const { inspection } = this;
    for (const breakpointId of this.breakpoints) inspection.post("Debugger.removeBreakpoint", { breakpointId });
    this.breakpoints = lines.flatMap((line) => {
      const place = { url: SOURCE_FILE, lineNumber: line - 1 };
      return (
        inspection.post<Debugger.SetBreakpointByUrlReturnType>("Debugger.setBreakpointByUrl", place)?.breakpointId ?? []
      );
    });
  }

  private onPause(frames: Debugger.CallFrame[]): void {
    const { inspection } = this;
    const [top] = frames;
    // Nothing but the projection's own frames is ever shown, or evaluated in.
    if (!top || !inspection.isOwn(top)) {
      inspection.post("Debugger.stepInto");
      return;
    }
    send(PAUSED + JSON.stringify(inspection.pauseOf(top, frames)));
    for (;;) {
      const command: LineCommand = JSON.parse(receive()[1]);
      if (command.do === "move") {
        // Out of a handler lies only the runtime, so that goes on to whatever of the projection's runs next.
        inspection.post(`Debugger.${MOVES[command.how]}`);
        return;
      }
      send(this.answer(command, top));
    }
  }
}
