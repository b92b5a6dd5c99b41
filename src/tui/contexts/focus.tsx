import { createContext, type ReactElement, type ReactNode, use } from "react";

/** Whether the surrounding pane is the one with the focus. */
export const FocusContext = createContext(true);

const KeysEnabledContext = createContext(true);

export function useIsFocused(): boolean {
  return use(FocusContext);
}

export function useKeysEnabled(): boolean {
  return use(KeysEnabledContext);
}

/** Disables the commands of its children, for example while a dialog is open over them. */
export function DisableKeys({ when, children }: { when: boolean; children: ReactNode }): ReactElement {
  return <KeysEnabledContext value={useKeysEnabled() && !when}>{children}</KeysEnabledContext>;
}
