import { createContext } from "react";
import { useRequiredContext } from "../hooks/use-required.ts";
import type { Messages } from "../stores/messages.ts";

export const MessagesContext = createContext<Messages | undefined>(undefined);

export function useMessages(): Messages {
  return useRequiredContext(MessagesContext);
}
