import type { ReactElement } from "react";
import { createContext } from "react";
import { useRequiredContext } from "../hooks/use-required.ts";

/** Identifies a view that the main pane can show. Each resource extends it with what its `Detail` component needs. */
export interface Route {
  /** The name of the resource that shows this route, such as "streams". */
  subject: string;
}

/** The actions with which a pane changes what the console shows. */
export interface Navigate {
  /** Shows a route in the main pane, on top of the current view. Esc returns to that view. */
  open(route: Route): void;
  /** Focuses the list of the route's subject, and selects its row there. */
  select(route: Route): void;
  /** Moves the focus to the main pane. */
  focusMain(): void;
  /** Shows a component, such as the debugger, instead of all panes. Passing undefined restores the panes. */
  setFullScreen(element: ReactElement | undefined): void;
  /** Sets the routes of a subject that the `!` key cycles through. */
  setNeedsAttention(subject: string, routes: readonly Route[]): void;
}

export const NavigateContext = createContext<Navigate | undefined>(undefined);

export function useNavigate(): Navigate {
  return useRequiredContext(NavigateContext);
}
