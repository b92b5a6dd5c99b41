import { useDialogs } from "../contexts/dialogs.ts";
import { useExit } from "../contexts/exit.ts";
import { useCommandRegistry, useCommands } from "../hooks/use-commands.ts";
import { GLOBAL_KEYS } from "../keys/common-keys.ts";
import { Help } from "./help.tsx";
import { MessageHistory } from "./message-history.tsx";
import { useNavigation } from "./navigation-provider.tsx";
import { Palette } from "./palette.tsx";

/** The commands that work over the workspace and the debugger alike. */
export function GlobalCommands(): null {
  const [dialogs, registry, exit] = [useDialogs(), useCommandRegistry(), useExit()];
  const [{ fullScreen }] = useNavigation();
  useCommands(GLOBAL_KEYS, {
    // Help and the palette are given the commands of this moment, because opening a dialog withdraws them.
    help: () => dialogs.open((close) => <Help commands={registry.commands} onClose={close} />),
    palette: () =>
      dialogs.open((close) => <Palette commands={registry.commands} goesToRows={!fullScreen} onClose={close} />),
    messages: () => dialogs.open((close) => <MessageHistory onClose={close} />),
    // The debugger has its own, which asks before an edit is lost.
    quit: !fullScreen && exit.quit,
  });
  return null;
}
