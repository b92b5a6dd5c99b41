import { Box } from "ink";
import { type ReactElement, useState } from "react";
import { useArea } from "../components/area.tsx";
import { KeepAlive } from "../components/keep-alive.tsx";
import { Pane } from "../components/pane.tsx";
import { useCommands } from "../hooks/use-commands.ts";
import { useLive } from "../hooks/use-live.ts";
import { GLOBAL_KEYS, PANE_KEYS } from "../keys/common-keys.ts";
import type { Size } from "../layout.ts";
import type { DebugSession } from "./debug-session.ts";
import { EventPanel } from "./event-panel.tsx";
import { QueuePanel } from "./queue-panel.tsx";
import type { SourceEdit } from "./source-edit.ts";
import { SourcePanel } from "./source-panel.tsx";
import { StepPanel } from "./step-panel.tsx";
import { useDebuggerCommands } from "./use-debugger-commands.ts";

/** The panes that can have the focus. The event queue cannot, because it only follows the steps. */
const FOCUSABLE = ["source", "step", "event"] as const;
type PaneName = (typeof FOCUSABLE)[number] | "queue";

const LEFT_SHARE = 0.56;
const TOP_SHARE = 0.62;

interface Props {
  session: DebugSession;
  sourceEdit: SourceEdit;
  onLeave(): void;
}

/** Lays out the debugger's four panes: the source, the step, the event queue and the current event. */
export function DebuggerView({ session, sourceEdit, onLeave }: Props): ReactElement {
  const body = useArea();
  const state = useLive(session);
  const [focusIndex, setFocusIndex] = useState(0);
  const [isZoomed, setZoomed] = useState(false);
  const cycleFocus = (step: number) => () => setFocusIndex((focusIndex + step + FOCUSABLE.length) % FOCUSABLE.length);
  useCommands(PANE_KEYS, { "next-pane": cycleFocus(1), "previous-pane": cycleFocus(-1) });
  useCommands(GLOBAL_KEYS, { zoom: () => setZoomed(!isZoomed), back: isZoomed && (() => setZoomed(false)) });
  useDebuggerCommands({ session, state, sourceEdit, isZoomed, onLeave });

  function pane(name: PaneName, size: Size, content: ReactElement): ReactElement {
    const isFocused = name === FOCUSABLE[focusIndex];
    return (
      <KeepAlive isShown={isFocused || !isZoomed}>
        <Pane isFocused={isFocused} resetKey={state.view} {...(isZoomed ? body : size)}>
          {content}
        </Pane>
      </KeepAlive>
    );
  }
  const [left, top] = [Math.round(body.width * LEFT_SHARE), Math.round(body.height * TOP_SHARE)];
  const [right, bottom] = [body.width - left, body.height - top];
  return (
    <Box flexWrap="wrap">
      {pane("source", { width: left, height: top }, <SourcePanel session={session} state={state} />)}
      {pane("step", { width: right, height: top }, <StepPanel view={state.view} />)}
      {pane("queue", { width: left, height: bottom }, <QueuePanel state={state} />)}
      {pane("event", { width: right, height: bottom }, <EventPanel view={state.view} />)}
    </Box>
  );
}
