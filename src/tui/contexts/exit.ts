import { createContext } from "react";
import { useRequired } from "../hooks/use-required.ts";

export interface Exit {
  quit(): void;
  /** Quits, so that the caller opens the console again on this saved context. */
  switchTo(context: string): void;
  /** Registers work that must finish before the backend is closed. Gives the function that withdraws it. */
  beforeExit(cleanup: () => Promise<void>): () => void;
}

export const ExitContext = createContext<Exit | undefined>(undefined);

export function useExit(): Exit {
  return useRequired(ExitContext);
}
