import { useEffectEvent, useLayoutEffect } from "react";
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

/** Sets the routes of a subject that the `!` key cycles through. List the most urgent first. */
export function useNeedsAttention(subject: string, routes: readonly Route[]): void {
  const navigate = useNavigate();
  useOnChange(routes, () => navigate.setNeedsAttention(subject, routes));
}
