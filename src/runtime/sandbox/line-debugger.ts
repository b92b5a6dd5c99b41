import type { Debugger } from "node:inspector";
import { type LineCommand, type LineMove, PAUSED, SOURCE_FILE } from "../protocol.ts";
import { Inspection } from "./inspection.ts";
import { receive, send } from "./pipe.ts";

const MOVES: Record<LineMove, string> = { over: "stepOver", in: "stepInto", out: "stepOut", continue: "resume" };

/** Steps through a projection's own lines. While it is paused, it takes the host's commands from within the pause. */
export class LineDebugger {
  private readonly inspection = new Inspection();
  private breakpoints: string[] = [];
  private isStepping = false;
  private isFolding = false;

  constructor() {
    const { inspection } = this;
    inspection.session.on("Debugger.paused", ({ params }) => this.onPause(params.callFrames));
    inspection.post("Debugger.enable");
    // The runtime's own frames are then stepped through without a stop.
    inspection.post("Debugger.setBlackboxPatterns", { patterns: [`^(?!${SOURCE_FILE}$)`] });
  }

  answer(command: LineCommand, frame?: Debugger.CallFrame): string {
    if (command.do === "begin") this.isStepping = true;
    if (command.do === "break") this.breakAt(command.lines);
    return command.do === "evaluate" && frame
      ? JSON.stringify(this.inspection.evaluate(frame, command.expression))
      : "";
  }

  /** Stepping is on only within this, since V8 stops at every line of Node's own code whatever the patterns say. */
  readonly around = (fold: () => boolean): boolean => {
    this.isFolding = true;
    try {
      if (this.isStepping) this.inspection.post("Debugger.pause");
      return fold();
    } finally {
      this.isFolding = false;
    }
  };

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
      inspection.post(this.isFolding ? "Debugger.stepInto" : "Debugger.resume");
      return;
    }
    send(PAUSED + JSON.stringify(inspection.pauseOf(top, frames)));
    for (;;) {
      const command: LineCommand = JSON.parse(receive()[1]);
      if (command.do === "move") {
        this.isStepping = command.how !== "continue";
        inspection.post(`Debugger.${MOVES[command.how]}`);
        return;
      }
      send(this.answer(command, top));
    }
  }
}
