import { createContext, type Dispatch, type ReactElement, type ReactNode, useMemo, useReducer } from "react";
import { type Navigate, NavigateContext } from "../contexts/navigation.ts";
import { useRequiredContext } from "../hooks/use-required.ts";
import { RESOURCES } from "../resources.ts";
import {
  initialNavigation,
  type NavigationAction,
  type NavigationState,
  navigationReducer,
} from "./navigation-state.ts";

/**
 * The full navigation state, for the shell only. Panes use `useNavigate`, whose value stays the same as the user moves.
 */
export const NavigationContext = createContext<[NavigationState, Dispatch<NavigationAction>] | undefined>(undefined);

export function useNavigation(): [NavigationState, Dispatch<NavigationAction>] {
  return useRequiredContext(NavigationContext);
}

export function NavigationProvider({ children }: { children: ReactNode }): ReactElement {
  const navigation = useReducer(navigationReducer, RESOURCES[0]?.name ?? "", initialNavigation);
  const [, dispatch] = navigation;
  const navigate = useMemo<Navigate>(
    () => ({
      open: (route) => dispatch({ type: "open", route }),
      select: (route) => dispatch({ type: "select", route }),
      focusMain: () => dispatch({ type: "focus-main" }),
      setFullScreen: (element) => dispatch({ type: "full-screen", element }),
      setNeedsAttention: (subject, routes) => dispatch({ type: "needs-attention", subject, routes }),
    }),
    [],
  );
  return (
    <NavigationContext value={navigation}>
      <NavigateContext value={navigate}>{children}</NavigateContext>
    </NavigationContext>
  );
}
