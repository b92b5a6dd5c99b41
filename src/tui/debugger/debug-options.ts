import type { Backend } from "../../model/backend.ts";
import type { Span } from "../../ops/stepping/step.ts";

export interface Debuggee {
  source: string;
  /** The live projection, where there is one. */
  name?: string;
  /** Where the source came from, and where edits are saved. */
  file?: string;
}

export interface DebugOptions {
  /** Opens straight in the debugger. Leaving the debugger then quits. */
  debug?: Debuggee;
  /** Writes the events stepped so far, and their outcome, as a test case. Gives a sentence to show. */
  saveCase?(request: { backend: Backend; source: string; name: string; span: Span }): Promise<string>;
}
