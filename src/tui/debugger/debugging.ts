import { isSystemProjection, type ProjectionStatus } from "../../model/projection-status.ts";
import type { Commands } from "../keys/commands.ts";
import type { Debuggee } from "./debug-options.ts";
import { Debugger, type DebuggerParts } from "./debugger.ts";

/** Opens and closes the debugger. */
export class Debugging {
  current?: Debugger;
  private closing?: Promise<unknown>;

  constructor(private readonly parts: DebuggerParts) {}

  commands([target, another]: readonly ProjectionStatus[]): Commands {
    if (!target) return {};
    if (another) return { debug: { off: "Projections are debugged one at a time. Esc clears the marks." } };
    if (isSystemProjection(target.name)) return { debug: { off: `${target.name} is built in, and has no source.` } };
    return { debug: () => this.open({ name: target.name }, () => this.close()) };
  }

  /** With no console behind it to go back to. */
  openAlone(debuggee: Debuggee): void {
    this.open(debuggee, this.parts.quit);
  }

  /** Settles once every debugger that was opened has let go of its processes. */
  async close(): Promise<void> {
    const closed = this.current?.journey.close().catch((error: unknown) => this.parts.messages.fail(error));
    this.current = undefined;
    this.closing = Promise.all([this.closing, closed]);
    await this.closing;
  }

  private open(debuggee: Partial<Debuggee>, leave: () => void): void {
    this.current = new Debugger(this.parts, debuggee, leave);
    this.current.journey.begin().catch((error: unknown) => this.parts.messages.fail(error));
  }
}
