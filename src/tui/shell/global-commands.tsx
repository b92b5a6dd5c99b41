import { useDialogs } from "../contexts/dialogs.ts";
import { useExit } from "../contexts/exit.ts";
import { useCommandRegistry, useCommands } from "../hooks/use-commands.ts";
import { GLOBAL_KEYS } from "../keys/common-keys.ts";
import { Help } from "./help.tsx";
import { MessageHistory } from "./message-history.tsx";
import { useNavigation } from "./navigation-provider.tsx";
import { Palette } from "./palette.tsx";

/** Registers the commands that work in both the workspace and the debugger. */
export function GlobalCommands(): null {
  const [dialogs, registry, exit] = [useDialogs(), useCommandRegistry(), useExit()];
  const [{ fullScreen }] = useNavigation();
  useCommands(GLOBAL_KEYS, {
    // Help and the palette receive the current commands as a prop, because opening a dialog unregisters them.
    help: () => dialogs.open((close) => <Help commands={registry.commands} onClose={close} />),
    palette: () =>
      dialogs.open((close) => <Palette commands={registry.commands} offersNavigation={!fullScreen} onClose={close} />),
    messages: () => dialogs.open((close) => <MessageHistory onClose={close} />),
    // The debugger has its own quit command, which asks before it discards an edit.
    quit: !fullScreen && exit.quit,
  });
  return null;
}
