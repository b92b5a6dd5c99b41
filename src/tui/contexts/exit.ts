import { createContext } from "react";
import { useRequiredContext } from "../hooks/use-required.ts";

/** The ways in which a component can end the console, or act before it ends. */
export interface ExitActions {
  quit(): void;
  /** Quits, and has the caller of `runConsole` open the console again on this saved context. */
  switchTo(context: string): void;
  /** Registers a cleanup that must finish before the backend is closed. Returns a function that unregisters it. */
  beforeExit(cleanup: () => Promise<void>): () => void;
}

export const ExitContext = createContext<ExitActions | undefined>(undefined);

export function useExit(): ExitActions {
  return useRequiredContext(ExitContext);
}
