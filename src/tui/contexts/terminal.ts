import { createContext } from "react";
import { useRequiredContext } from "../hooks/use-required.ts";
import type { Terminal } from "../terminal/terminal.ts";

export const TerminalContext = createContext<Terminal | undefined>(undefined);

export function useTerminal(): Terminal {
  return useRequiredContext(TerminalContext);
}
