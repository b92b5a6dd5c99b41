import { EstuiError } from "../../model/errors.ts";
import type { Dialogs } from "../dialogs/dialogs.ts";
import { filterPrompt } from "../dialogs/filter-prompt.ts";
import type { Commands } from "../keys/commands.ts";
import type { Terminal } from "../terminal/terminal.ts";
import type { View } from "../views/view.ts";

/** Filter and copy, for the views that have something to filter or copy. */
export function viewCommands(view: Pick<View, "filter" | "copy">, dialogs: Dialogs, terminal: Terminal): Commands {
  const filter = view.filter?.();
  const copy = async () => {
    const clipping = await view.copy?.();
    if (!clipping) throw new EstuiError("not-found", "There is nothing here to copy.");
    terminal.copy(clipping.text);
    return `Sent ${clipping.what} to the terminal's clipboard.`;
  };
  return {
    ...(filter && { filter: () => dialogs.open((close) => filterPrompt(filter, close)) }),
    ...(view.copy && { copy }),
  };
}
