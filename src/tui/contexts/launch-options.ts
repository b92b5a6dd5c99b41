import { createContext } from "react";
import type { Backend } from "../../model/backend.ts";
import type { Dialect } from "../../model/projections/dialect.ts";
import type { SteppedRange } from "../../ops/debugger/step.ts";
import { useRequiredContext } from "../hooks/use-required.ts";

/** The options that the command line passes to the console. */
export interface LaunchOptions {
  dialect?: Dialect;
  /** The address at which this process serves the backend. */
  serving?: string;
  /** The saved context that the console was opened on, or else the host of a server that marks itself as production. */
  target?: { name: string; isProduction: boolean };
  /** The saved contexts that the user can switch to. */
  contexts?: { list(): Promise<{ name: string; description: string }[]> };
  /** Saves the debugger's stepped events and their outcome as a test case. Resolves to a message for the user. */
  saveCase?(request: { backend: Backend; source: string; name: string; span: SteppedRange }): Promise<string>;
}

export const LaunchOptionsContext = createContext<LaunchOptions | undefined>(undefined);

export function useLaunchOptions(): LaunchOptions {
  return useRequiredContext(LaunchOptionsContext);
}
