import { useEffectEvent, useLayoutEffect } from "react";
import { useExit } from "../contexts/exit.ts";
import { useNavigate } from "../contexts/navigation.ts";
import { useCommandContext } from "../hooks/use-command-context.ts";
import { DebugSession } from "./debug-session.ts";
import type { Debuggee } from "./debuggee.ts";
import { DebuggerView } from "./debugger-view.tsx";
import { SourceEdit } from "./source-edit.ts";

/** Returns a function that starts a debug session and shows it instead of the panes, until the user leaves it. */
export function useOpenDebugger(): (debuggee: Debuggee, onLeave?: () => void) => void {
  const [context, navigate, exit] = [useCommandContext(), useNavigate(), useExit()];
  return (debuggee, onLeave) => {
    const fail = (error: unknown): void => context.messages.fail(error);
    const session = new DebugSession(context, debuggee);
    const unregisterCleanup = exit.beforeExit(() => session.close());
    function backToPanes(): void {
      navigate.setFullScreen(undefined);
      session.close().catch(fail).finally(unregisterCleanup);
    }
    session.begin().catch(fail);
    navigate.setFullScreen(
      <DebuggerView session={session} sourceEdit={new SourceEdit(context, session)} onLeave={onLeave ?? backToPanes} />,
    );
  };
}

/** Opens the debugger on mount, for a console that starts in it. There are no panes to return to, so leaving quits. */
export function StandaloneDebugger({ debuggee }: { debuggee: Debuggee }): null {
  const [openDebugger, exit] = [useOpenDebugger(), useExit()];
  const open = useEffectEvent(() => openDebugger(debuggee, exit.quit));
  useLayoutEffect(() => open(), []);
  return null;
}
