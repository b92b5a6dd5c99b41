import { EstuiError } from "../../model/errors.ts";
import { useTerminal } from "../contexts/terminal.ts";
import { GLOBAL_KEYS } from "../keys/common-keys.ts";
import { useCommands } from "./use-commands.ts";

/** Makes the `y` key copy a text to the clipboard. `label` names the text in the message, such as "the source". */
export function useCopy(label: string, read: () => string | undefined | Promise<string | undefined>): void {
  const terminal = useTerminal();
  useCommands(GLOBAL_KEYS, {
    async copy() {
      const text = await read();
      if (!text) throw new EstuiError("not-found", "There is nothing here to copy.");
      terminal.copy(text);
      return `Sent ${label} to the terminal's clipboard.`;
    },
  });
}
