import { createContext } from "react";
import type { Backend } from "../../model/backend.ts";
import type { Dialect } from "../../model/projections/dialect.ts";
import type { Span } from "../../ops/debugger/step.ts";
import { useRequired } from "../hooks/use-required.ts";

/** What the command line tells the console. */
export interface LaunchOptions {
  dialect?: Dialect;
  /** The address at which this process serves the backend. */
  serving?: string;
  /** The saved context that the console was opened on. */
  target?: { name: string; isProduction: boolean };
  /** The saved contexts that the user can switch to. */
  contexts?: { list(): Promise<{ name: string; description: string }[]> };
  /** Writes the events that the debugger has stepped, and their outcome, as a test case. Gives a sentence to show. */
  saveCase?(request: { backend: Backend; source: string; name: string; span: Span }): Promise<string>;
}

export const LaunchOptionsContext = createContext<LaunchOptions | undefined>(undefined);

export function useLaunchOptions(): LaunchOptions {
  return useRequired(LaunchOptionsContext);
}
