import type { ReactElement } from "react";
import { useAvailability } from "../contexts/availability.tsx";
import { useCommandRegistry } from "../hooks/use-commands.ts";
import { useObservable } from "../hooks/use-observable.ts";
import { type Binding, whyUnavailable } from "../keys/binding.ts";
import { labelOf } from "../keys/key-names.ts";
import { gap, type Line, span } from "../text/line.ts";
import { Spans } from "./text.tsx";

/** Returns the key bindings that have a hint and are currently enabled. */
export function useHints(): Binding[] {
  const { unavailable } = useAvailability();
  return useObservable(useCommandRegistry().hints).filter((binding) => !whyUnavailable(binding, unavailable));
}

export function formatHints(bindings: readonly Binding[]): Line {
  return bindings.flatMap(({ keys, hint }) => [gap(2), span(labelOf(keys[0]), "title"), span(` ${hint}`)]).slice(1);
}

export function Hints({ bindings }: { bindings: readonly Binding[] }): ReactElement {
  return <Spans line={formatHints(bindings)} />;
}
