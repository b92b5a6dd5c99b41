import { isDeepStrictEqual } from "node:util";
import type { ReactElement } from "react";
import type { Route } from "../contexts/navigation.ts";

export interface NavigationState {
  /** The name of the resource whose selected row the main pane shows. */
  subject: string;
  focus: "list" | "main";
  isZoomed: boolean;
  /** The stack of views opened on top of the selected row, each with the focus that Esc returns to. */
  opened: readonly { route: Route; from: NavigationState["focus"] }[];
  /** The last route that was passed to `navigate.select`. */
  requested?: Route;
  /** The route of each list's selected row, by subject. */
  selected: Record<string, Route | undefined>;
  needsAttention: Record<string, readonly Route[]>;
  fullScreen?: ReactElement;
}

export type NavigationAction =
  | { type: "focus-list"; subject: string }
  | { type: "focus-main" | "back" | "toggle-zoom" }
  | { type: "open" | "select"; route: Route }
  | { type: "row-selected"; subject: string; route: Route | undefined }
  | { type: "needs-attention"; subject: string; routes: readonly Route[] }
  | { type: "full-screen"; element: ReactElement | undefined };

export function initialNavigation(subject: string): NavigationState {
  return { subject, focus: "list", isZoomed: false, opened: [], selected: {}, needsAttention: {} };
}

export function navigationReducer(state: NavigationState, action: NavigationAction): NavigationState {
  switch (action.type) {
    case "focus-list":
      return { ...state, subject: action.subject, focus: "list", opened: [] };
    case "focus-main":
      return { ...state, focus: "main" };
    case "back":
      return { ...state, focus: state.opened.at(-1)?.from ?? "list", opened: state.opened.slice(0, -1) };
    case "toggle-zoom":
      return { ...state, isZoomed: !state.isZoomed };
    case "open":
      if (isDeepStrictEqual(state.opened.at(-1)?.route, action.route)) return { ...state, focus: "main" };
      return { ...state, focus: "main", opened: [...state.opened, { route: action.route, from: state.focus }] };
    case "select":
      return { ...state, subject: action.route.subject, focus: "list", opened: [], requested: { ...action.route } };
    case "row-selected":
      return { ...state, selected: { ...state.selected, [action.subject]: action.route } };
    case "needs-attention":
      return { ...state, needsAttention: { ...state.needsAttention, [action.subject]: action.routes } };
    case "full-screen":
      return { ...state, fullScreen: action.element };
  }
}
