import type { Debugger } from "node:inspector";
import { type LineCommand, type LineMove, PAUSED_PREFIX, SOURCE_FILE } from "../protocol.ts";
import { Inspector } from "./inspection.ts";
import { receiveRequest, sendResponse } from "./pipe.ts";

const INSPECTOR_METHODS: Record<LineMove, string> = {
  over: "stepOver",
  in: "stepInto",
  out: "stepOut",
  continue: "resume",
};

/**
 * Steps through the lines of a projection's source. During a pause, it reads the host's commands synchronously inside
 * the inspector's `paused` callback.
 */
export class LineDebugger {
  private readonly inspector = new Inspector();
  private breakpointIds: string[] = [];
  private isStepping = false;
  private isFolding = false;

  constructor() {
    const { inspector } = this;
    inspector.session.on("Debugger.paused", ({ params }) => this.onPause(params.callFrames));
    inspector.post("Debugger.enable");
    // Blackbox every script but the source, so that stepping does not stop in the runtime's frames.
    inspector.post("Debugger.setBlackboxPatterns", { patterns: [`^(?!${SOURCE_FILE}$)`] });
  }

  handleCommand(command: LineCommand, frame?: Debugger.CallFrame): string {
    if (command.kind === "begin") this.isStepping = true;
    if (command.kind === "set-breakpoints") this.setBreakpoints(command.lines);
    return command.kind === "evaluate" && frame
      ? JSON.stringify(this.inspector.evaluate(frame, command.expression))
      : "";
  }

  /**
   * Enables stepping only while `fold` runs, because V8 stops at every line of Node's own code even if it is
   * blackboxed.
   */
  readonly wrapFold = (fold: () => boolean): boolean => {
    this.isFolding = true;
    try {
      if (this.isStepping) this.inspector.post("Debugger.pause");
      return fold();
    } finally {
      this.isFolding = false;
    }
  };

  private setBreakpoints(lines: number[]): void {
    const { inspector } = this;
    for (const breakpointId of this.breakpointIds) inspector.post("Debugger.removeBreakpoint", { breakpointId });
    this.breakpointIds = lines.flatMap((line) => {
      const location = { url: SOURCE_FILE, lineNumber: line - 1 };
      return (
        inspector.post<Debugger.SetBreakpointByUrlReturnType>("Debugger.setBreakpointByUrl", location)?.breakpointId ??
        []
      );
    });
  }

  private onPause(frames: Debugger.CallFrame[]): void {
    const { inspector } = this;
    const [top] = frames;
    // Only frames of the source may be shown or evaluated in.
    if (!top || !inspector.isSourceFrame(top)) {
      inspector.post(this.isFolding ? "Debugger.stepInto" : "Debugger.resume");
      return;
    }
    sendResponse(PAUSED_PREFIX + JSON.stringify(inspector.describePause(top, frames)));
    for (;;) {
      const command: LineCommand = JSON.parse(receiveRequest()[1]);
      if (command.kind === "move") {
        this.isStepping = command.move !== "continue";
        inspector.post(`Debugger.${INSPECTOR_METHODS[command.move]}`);
        return;
      }
      sendResponse(this.handleCommand(command, top));
    }
  }
}
