import { parse } from "node:path";
import { askConfirmation } from "../components/confirm.tsx";
import { useBackend } from "../contexts/backend.ts";
import { useDialogs } from "../contexts/dialogs.ts";
import { useExit } from "../contexts/exit.ts";
import { type LaunchOptions, useLaunchOptions } from "../contexts/launch-options.ts";
import { useCommands } from "../hooks/use-commands.ts";
import type { Command, CommandHandler } from "../keys/commands.ts";
import { GLOBAL_KEYS } from "../keys/common-keys.ts";
import type { DebugSession } from "./debug-session.ts";
import type { DebugState } from "./debug-state.ts";
import { DEBUGGER_KEYS } from "./keys.ts";
import { askBreakpoints, askExpression, askPartition, askStartPoint, askStep } from "./prompts.tsx";
import type { SourceEdit } from "./source-edit.ts";

interface DebuggerCommandOptions {
  session: DebugSession;
  state: DebugState;
  sourceEdit: SourceEdit;
  isZoomed: boolean;
  onLeave(): void;
}

const RUNNING = { disabled: "A run is in progress. Esc interrupts it." };
const NOT_LIVE = { disabled: "This source belongs to no live projection." };

export function useDebuggerCommands({ session, state, sourceEdit, isZoomed, onLeave }: DebuggerCommandOptions): void {
  const [backend, dialogs, exit] = [useBackend(), useDialogs(), useExit()];
  const { saveCase } = useLaunchOptions();
  const { name, file = "projection" } = session.debuggee;
  const { pause, source } = state.view;

  async function confirmLeaving(end: () => void): Promise<void> {
    const paragraphs = ["The edited source is stored nowhere, and will be lost. u updates the real projection."];
    if (!state.isEdited || (await askConfirmation(dialogs, "Leave the debugger?", { paragraphs }))) end();
  }

  function saveSteps(save: NonNullable<LaunchOptions["saveCase"]>): Promise<string | undefined> {
    return session.moves.add(async () => {
      const stepper = session.loadedStepper;
      if (!stepper.current) return "No event has been stepped, so there is nothing to save.";
      return save({ backend, source: stepper.source, name: name ?? parse(file).name, span: await stepper.span() });
    });
  }

  const unlessRunning = (run: CommandHandler): Command => (state.isRunning ? RUNNING : run);
  const [next, into] = [unlessRunning(() => session.next()), unlessRunning(() => session.stepInto())];
  const canContinue = pause !== undefined || state.markedLines.size > 0 || /\bdebugger\b/.test(source);

  // Each press of Esc leaves one level: a running move, then the zoom, then the handler, then the debugger.
  const interrupt = (): void => session.moves.interrupt();
  const isMoving = state.isRunning || state.isSlow;
  const leave = (run: () => unknown) => !isMoving && !isZoomed && (() => (session.moves.isBusy ? interrupt() : run()));

  useCommands(GLOBAL_KEYS, { quit: () => confirmLeaving(exit.quit) });
  useCommands(DEBUGGER_KEYS, {
    ...(pause
      ? { "line-over": next, "line-in": into, "line-out": unlessRunning(() => session.stepOut()) }
      : { "next-event": next, "into-handler": into }),
    "previous-event": unlessRunning(() => session.previous()),
    continue: canContinue && unlessRunning(() => session.continue()),
    run: unlessRunning(() => session.run()),
    breakpoints: unlessRunning(() => askBreakpoints(dialogs, session)),
    evaluate: unlessRunning(() => askExpression(dialogs, session)),
    "follow-partition": unlessRunning(() => askPartition(dialogs, session)),
    "start-from": unlessRunning(() => askStartPoint(dialogs, session)),
    "go-to-step": unlessRunning(() => askStep(dialogs, session)),
    replay: unlessRunning(() => sourceEdit.edit()),
    update: name === undefined ? NOT_LIVE : unlessRunning(() => sourceEdit.update(name)),
    "save-case": saveCase && unlessRunning(() => saveSteps(saveCase)),
    "stop-moving": isMoving && interrupt,
    "leave-handler": pause && leave(() => session.finishEvent()),
    "leave-debugger": !pause && leave(() => confirmLeaving(onLeave)),
  });
}
