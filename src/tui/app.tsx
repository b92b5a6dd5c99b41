import { type ReactElement, useState } from "react";
import type { Backend } from "../model/backend.ts";
import { ThemeContext } from "./components/text.tsx";
import { AvailabilityProvider } from "./contexts/availability.tsx";
import { BackendContext } from "./contexts/backend.ts";
import { Dialogs, DialogsContext } from "./contexts/dialogs.ts";
import { type ExitActions, ExitContext } from "./contexts/exit.ts";
import { type LaunchOptions, LaunchOptionsContext } from "./contexts/launch-options.ts";
import { MessagesContext } from "./contexts/messages.ts";
import { TerminalContext } from "./contexts/terminal.ts";
import type { Debuggee } from "./debugger/debuggee.ts";
import { CommandRegistryContext } from "./hooks/use-commands.ts";
import { StoreRunnerContext } from "./hooks/use-live.ts";
import { CommandRegistry } from "./keys/command-registry.ts";
import { KEY_GROUPS } from "./keys/key-table.ts";
import { Keyboard } from "./shell/keyboard.tsx";
import { NavigationProvider } from "./shell/navigation-provider.tsx";
import { Screen } from "./shell/screen.tsx";
import type { Messages } from "./stores/messages.ts";
import { StoreRunner } from "./stores/store-runner.ts";
import type { Terminal } from "./terminal/terminal.ts";
import { COLOUR_THEME, PLAIN_THEME } from "./text/theme.ts";

interface Props {
  backend: Backend;
  options: LaunchOptions;
  terminal: Terminal;
  messages: Messages;
  exit: ExitActions;
  hasColour: boolean;
  debug?: Debuggee;
}

/** The root component. It provides each shared dependency in a React context of its own. */
export function App({ backend, options, terminal, messages, exit, hasColour, debug }: Props): ReactElement {
  const [runner] = useState(() => new StoreRunner());
  const [commands] = useState(() => new CommandRegistry(KEY_GROUPS));
  const [dialogs] = useState(() => new Dialogs());
  return (
    <BackendContext value={backend}>
      <LaunchOptionsContext value={options}>
        <TerminalContext value={terminal}>
          <ExitContext value={exit}>
            <ThemeContext value={hasColour ? COLOUR_THEME : PLAIN_THEME}>
              <StoreRunnerContext value={runner}>
                <CommandRegistryContext value={commands}>
                  <MessagesContext value={messages}>
                    <DialogsContext value={dialogs}>
                      <AvailabilityProvider>
                        <NavigationProvider>
                          <Screen debug={debug} />
                          <Keyboard />
                        </NavigationProvider>
                      </AvailabilityProvider>
                    </DialogsContext>
                  </MessagesContext>
                </CommandRegistryContext>
              </StoreRunnerContext>
            </ThemeContext>
          </ExitContext>
        </TerminalContext>
      </LaunchOptionsContext>
    </BackendContext>
  );
}
