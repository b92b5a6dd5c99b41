import { useEffectEvent, useLayoutEffect, useRef } from "react";
import { type Route, useNavigate } from "../contexts/navigation.ts";

/** Calls `onChange` when a value changes. Routes are plain data, so they are compared as JSON. */
function useOnChange<Value>(value: Value, onChange: (value: Value) => void): void {
  const json = JSON.stringify(value);
  const notify = useEffectEvent((_json: string | undefined) => onChange(value));
  useLayoutEffect(() => notify(json), [json]);
}

/** Makes the main pane show `route`, which is the route of a list's selected row. */
export function useSelectedRoute<SubjectRoute extends Route>(
  route: SubjectRoute | undefined,
  onSelect: (route: SubjectRoute | undefined) => void,
): void {
  useOnChange(route, onSelect);
}

/** Calls `onRequest` once for each row that `navigate.select` asks a list to select. */
export function useRequestedRoute<SubjectRoute extends Route>(
  requested: SubjectRoute | undefined,
  onRequest: (route: SubjectRoute) => void,
): void {
  // Effects run again whenever the list is shown again, but each request must be applied only once.
  const applied = useRef<SubjectRoute>(undefined);
  const apply = useEffectEvent((route: SubjectRoute | undefined) => {
    if (!route || route === applied.current) return;
    applied.current = route;
    onRequest(route);
  });
  useLayoutEffect(() => apply(requested), [requested]);
}

/** Sets the routes of a subject that the `!` key cycles through. List the most urgent first. */
export function useNeedsAttention(subject: string, routes: readonly Route[]): void {
  const navigate = useNavigate();
  useOnChange(routes, () => navigate.setNeedsAttention(subject, routes));
}
