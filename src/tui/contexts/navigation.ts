import type { ReactElement } from "react";
import { createContext } from "react";
import { useRequired } from "../hooks/use-required.ts";

/** Something that the main pane can show. Each subject extends it with what its detail component needs. */
export interface Route {
  subject: string;
}

export interface Navigate {
  /** Shows a route in the main pane, on top of what is there. Esc returns. */
  open(route: Route): void;
  /** Focuses the list of the route's subject, and selects its row there. */
  select(route: Route): void;
  /** Shows a component, such as the debugger, in place of all panes. Undefined brings them back. */
  setFullScreen(element: ReactElement | undefined): void;
  /** Says which routes of a subject `!` goes through. */
  setNeedsAttention(subject: string, routes: readonly Route[]): void;
}

export const NavigateContext = createContext<Navigate | undefined>(undefined);

export function useNavigate(): Navigate {
  return useRequired(NavigateContext);
}
