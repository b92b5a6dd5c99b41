import { setImmediate as nextTurn } from "node:timers/promises";
import { useApp, useInput, usePaste } from "ink";
import { useEffect, useEffectEvent, useRef, useState } from "react";
import { useAvailability } from "../contexts/availability.tsx";
import { useMessages } from "../contexts/messages.ts";
import { useTerminal } from "../contexts/terminal.ts";
import { useCommandRegistry } from "../hooks/use-commands.ts";
import { useHasStarted } from "../hooks/use-has-started.ts";
import { useStoreRunner } from "../hooks/use-live.ts";
import { useRunCommand } from "../hooks/use-run-command.ts";
import { commandFor, withinCapabilities } from "../keys/commands.ts";
import { keysOf } from "../keys/key-names.ts";

interface Input {
  key?: string;
  pasted?: string;
}

/** Keys that are typed at the start wait for the lists that they are meant for, but no longer than this. */
const MAX_START_WAIT_MS = 1_000;

/** How long the screen waits for the data of a view that a key has opened, before it shows that it is loading. */
const MAX_LOADING_HOLD_MS = 25;

/** Takes the next input from the queue, and gives it to the command that has its key, or else to the text field. */
function useDispatch(): (queue: Input[]) => void {
  const [registry, messages, run] = [useCommandRegistry(), useMessages(), useRunCommand()];
  const { unavailable } = useAvailability();
  return (queue) => {
    const { key, pasted } = queue.shift() ?? {};
    // Pasted text is never taken for keys: it could hold an `R` and a `y`.
    if (pasted !== undefined) registry.textTarget?.paste?.(pasted.replace(/\r\n?/g, "\n"));
    if (key === undefined) return;
    messages.dismiss();
    const command = commandFor(withinCapabilities(registry.commands, unavailable), key);
    let presses = 1;
    for (; command?.binding.repeats && queue[0]?.key === key; presses++) queue.shift();
    if (command) void run(command, presses);
    else registry.textTarget?.type(key);
  };
}

/**
 * The one reader of keys. Those that arrive together are handled one commit apart, because each may change what the
 * next one means.
 */
export function Keyboard(): null {
  const [terminal, runner, dispatch] = [useTerminal(), useStoreRunner(), useDispatch()];
  const { suspendTerminal, waitUntilRenderFlush } = useApp();
  const hasStarted = useHasStarted(MAX_START_WAIT_MS);
  const queue = useRef<Input[]>([]);
  const isReady = useRef(false);
  const [handled, setHandled] = useState(0);

  const handleNext = useEffectEvent(() => {
    isReady.current = queue.current.length === 0;
    if (isReady.current) return;
    terminal.output.begin(MAX_LOADING_HOLD_MS);
    runner.onKey();
    dispatch(queue.current);
    void runner.flush();
    setHandled((count) => count + 1);
  });

  const showResult = useEffectEvent(async () => {
    await runner.whenLoaded();
    // This has Ink draw now what it would have kept for its next frame. It settles only once the hold is released.
    void waitUntilRenderFlush();
    await nextTurn();
    terminal.output.release();
  });

  // biome-ignore lint/correctness/useExhaustiveDependencies: `handled` changes in the commit that the next key waits for.
  useEffect(() => {
    if (!hasStarted) return undefined;
    const immediate = setImmediate(() => {
      if (queue.current.length === 0) void showResult();
      handleNext();
    });
    return () => clearImmediate(immediate);
  }, [hasStarted, handled]);

  useEffect(() => {
    terminal.suspendInk = suspendTerminal;
  }, [terminal, suspendTerminal]);

  const enqueue = useEffectEvent((inputs: Input[]) => {
    queue.current.push(...inputs);
    if (isReady.current) handleNext();
  });
  useInput((input, key) => enqueue(keysOf(input, key).map((name) => ({ key: name }))));
  usePaste((pasted) => enqueue([{ pasted }]));
  return null;
}
