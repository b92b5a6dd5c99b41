import { createContext } from "react";
import type { Backend } from "../../model/backend.ts";
import { useRequiredContext } from "../hooks/use-required.ts";

export const BackendContext = createContext<Backend | undefined>(undefined);

export function useBackend(): Backend {
  return useRequiredContext(BackendContext);
}
