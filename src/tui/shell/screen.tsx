import { Box, useWindowSize } from "ink";
import type { ReactElement } from "react";
import { Area } from "../components/area.tsx";
import { KeepAlive } from "../components/keep-alive.tsx";
import { Notice } from "../components/notice.tsx";
import { LineBoundary, Pane } from "../components/pane.tsx";
import { Restyle } from "../components/text.tsx";
import { useDialogs } from "../contexts/dialogs.ts";
import { useExit } from "../contexts/exit.ts";
import { DisableKeys } from "../contexts/focus.tsx";
import { useNavigate } from "../contexts/navigation.ts";
import { useTerminal } from "../contexts/terminal.ts";
import type { Debuggee } from "../debugger/debuggee.ts";
import { StandaloneDebugger } from "../debugger/open-debugger.tsx";
import { useCommands } from "../hooks/use-commands.ts";
import { MAX_BLANK_MS, useHasStarted } from "../hooks/use-has-started.ts";
import { useObservable } from "../hooks/use-observable.ts";
import { GLOBAL_KEYS } from "../keys/common-keys.ts";
import { bodySize, isTooSmall, MIN_SIZE, type Size } from "../layout.ts";
import { DialogLayer } from "./dialog-layer.tsx";
import { GlobalCommands } from "./global-commands.tsx";
import { Header } from "./header.tsx";
import { HintLine } from "./hint-line.tsx";
import { MessageLine } from "./message-line.tsx";
import { useNavigation } from "./navigation-provider.tsx";
import { useBackendMessages } from "./use-backend-messages.ts";
import { Workspace } from "./workspace.tsx";

function TooSmall({ width, height }: Size): ReactElement {
  useCommands(GLOBAL_KEYS, { quit: useExit().quit });
  const advice = `It is ${width}×${height}, and estui needs ${MIN_SIZE.width}×${MIN_SIZE.height}. q quits.`;
  return <Notice advice={advice}>The window is too small.</Notice>;
}

/** Registers the keys that leave a full-screen view after it has thrown. */
function FullScreenExitCommands(): null {
  const navigate = useNavigate();
  useCommands(GLOBAL_KEYS, { back: () => navigate.setFullScreen(undefined), quit: useExit().quit });
  return null;
}

function Body({ hasWorkspace }: { hasWorkspace: boolean }): ReactElement {
  const [{ fullScreen }] = useNavigation();
  return (
    <>
      <GlobalCommands />
      {fullScreen && (
        <Pane isFocused fallbackCommands={<FullScreenExitCommands />}>
          {fullScreen}
        </Pane>
      )}
      <KeepAlive isShown={!fullScreen}>{hasWorkspace && <Workspace />}</KeepAlive>
    </>
  );
}

/** The whole window: the header, the panes, the message line, the hints, and any dialog over them. */
export function Screen({ debug }: { debug?: Debuggee }): ReactElement {
  const { columns, rows } = useWindowSize();
  const size = { width: columns, height: rows };
  const [terminal, exit] = [useTerminal(), useExit()];
  const dialog = useObservable(useDialogs().stack).at(-1);
  const hasModalDialog = dialog !== undefined && !dialog.isPrompt;
  useCommands(GLOBAL_KEYS, { interrupt: exit.quit, suspend: () => terminal.suspend() });
  useBackendMessages();
  const hasStarted = useHasStarted(MAX_BLANK_MS);
  return (
    <Box height={rows}>
      <Box display={hasStarted ? "flex" : "none"}>
        <Area {...size}>
          {debug && <StandaloneDebugger debuggee={debug} />}
          {isTooSmall(size) && <TooSmall {...size} />}
          <KeepAlive isShown={!isTooSmall(size)}>
            <LineBoundary>
              <Header />
            </LineBoundary>
            <Area {...bodySize(size)}>
              <DisableKeys when={dialog !== undefined}>
                <Restyle to={hasModalDialog ? "muted" : undefined}>
                  <Body hasWorkspace={!debug} />
                </Restyle>
              </DisableKeys>
            </Area>
            <LineBoundary>
              <MessageLine />
            </LineBoundary>
            {!hasModalDialog && (
              <LineBoundary>
                <HintLine />
              </LineBoundary>
            )}
            <DialogLayer />
          </KeepAlive>
        </Area>
      </Box>
    </Box>
  );
}
