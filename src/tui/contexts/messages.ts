import { createContext } from "react";
import { useRequired } from "../hooks/use-required.ts";
import type { Messages } from "../stores/messages.ts";

export const MessagesContext = createContext<Messages | undefined>(undefined);

export function useMessages(): Messages {
  return useRequired(MessagesContext);
}
