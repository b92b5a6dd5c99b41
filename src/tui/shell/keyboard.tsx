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
import { disableUnavailable, findCommandForKey } from "../keys/commands.ts";
import { parseKeys } from "../keys/key-names.ts";

interface KeyboardInput {
  key?: string;
  pasted?: string;
}

/** Keys that are typed during start-up wait for the lists to load, but no longer than this. */
const MAX_START_WAIT_MS = 1_000;

/** How long output is held for the data of a view that a key has opened, before "Loading…" is shown. */
const MAX_LOADING_HOLD_MS = 25;

/**
 * Returns a function that removes the next input from the queue and passes it to its command, or else to the text
 * field.
 */
function useDispatch(): (queue: KeyboardInput[]) => void {
  const [registry, messages, run] = [useCommandRegistry(), useMessages(), useRunCommand()];
  const { unavailable } = useAvailability();
  return (queue) => {
    const { key, pasted } = queue.shift() ?? {};
    // Pasted text is never treated as keys, because it could contain `R` and `y`, which would reset a projection.
    if (pasted !== undefined) registry.textTarget?.paste?.(pasted.replace(/\r\n?/g, "\n"));
    if (key === undefined) return;
    messages.dismiss();
    const command = findCommandForKey(disableUnavailable(registry.commands, unavailable), key);
    let presses = 1;
    for (; command?.binding.repeats && queue[0]?.key === key; presses++) queue.shift();
    if (command) void run(command, presses);
    else registry.textTarget?.type(key);
  };
}

/**
 * The only component that reads the keyboard. Keys that arrive together are handled one React commit apart, because
 * each may change what the next one means.
 */
export function Keyboard(): null {
  const [terminal, runner, dispatch] = [useTerminal(), useStoreRunner(), useDispatch()];
  const { suspendTerminal, waitUntilRenderFlush } = useApp();
  const hasStarted = useHasStarted(MAX_START_WAIT_MS);
  const queue = useRef<KeyboardInput[]>([]);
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
    // This makes Ink draw now instead of in its next frame. It is not awaited, because it settles only after the output
    // hold is released.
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

  const enqueue = useEffectEvent((inputs: KeyboardInput[]) => {
    queue.current.push(...inputs);
    if (isReady.current) handleNext();
  });
  useInput((input, key) => enqueue(parseKeys(input, key).map((name) => ({ key: name }))));
  usePaste((pasted) => enqueue([{ pasted }]));
  return null;
}
