import { FilterPrompt } from "../components/filter-prompt.tsx";
import { useDialogs } from "../contexts/dialogs.ts";
import { GLOBAL_KEYS } from "../keys/common-keys.ts";
import { useCommands } from "./use-commands.ts";

/** Makes the `/` key edit a pane's filter text, and Esc clear it. */
export function useFilter(text: string, onChange: (text: string) => void): void {
  const dialogs = useDialogs();
  useCommands(GLOBAL_KEYS, {
    filter: () =>
      dialogs.open((close) => <FilterPrompt initial={text} onChange={onChange} onClose={close} />, { isPrompt: true }),
    "clear-filter": text !== "" && (() => onChange("")),
  });
}
