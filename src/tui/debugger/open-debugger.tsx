import { useEffectEvent, useLayoutEffect } from "react";
import { useExit } from "../contexts/exit.ts";
import { useNavigate } from "../contexts/navigation.ts";
import { useCommandContext } from "../projections/commands/command-context.ts";
import { DebugSession } from "./debug-session.ts";
import type { Debuggee } from "./debuggee.ts";
import { DebuggerView } from "./debugger-view.tsx";
import { SourceEdit } from "./source-edit.ts";

/** Gives the function that starts a debug session and shows it in place of the panes, until the user leaves it. */
export function useOpenDebugger(): (debuggee: Debuggee, onLeave?: () => void) => void {
  const [context, navigate, exit] = [useCommandContext(), useNavigate(), useExit()];
  return (debuggee, onLeave) => {
    const fail = (error: unknown): void => context.messages.fail(error);
    const session = new DebugSession(context, debuggee);
    const withdraw = exit.beforeExit(() => session.close());
    function backToPanes(): void {
      navigate.setFullScreen(undefined);
      session.close().catch(fail).finally(withdraw);
    }
    session.begin().catch(fail);
    navigate.setFullScreen(
      <DebuggerView session={session} sourceEdit={new SourceEdit(context, session)} onLeave={onLeave ?? backToPanes} />,
    );
  };
}

/** For a console that opens straight in the debugger, and so has no panes to go back to. */
export function StandaloneDebugger({ debuggee }: { debuggee: Debuggee }): null {
  const [openDebugger, exit] = [useOpenDebugger(), useExit()];
  const open = useEffectEvent(() => openDebugger(debuggee, exit.quit));
  useLayoutEffect(() => open(), []);
  return null;
}
