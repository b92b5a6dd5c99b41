import { useApp, useInput, usePaste, useWindowSize } from "ink";
import { useEffect, useLayoutEffect, useSyncExternalStore } from "react";
import type { Display } from "./display.ts";
import type { Keyboard } from "./keyboard.ts";
import { keysOf } from "./keys/key-names.ts";
import type { Terminal } from "./terminal/terminal.ts";

interface AppProps {
  display: Display;
  keyboard: Keyboard;
  terminal: Terminal;
}

/**
 * Ink has the keys, the window size and the alternate screen. It is given nothing to draw, because it tokenises every
 * cell of every frame, which costs ten times as much as making the frame.
 */
export function App({ display, keyboard, terminal }: AppProps): null {
  const { columns: width, rows: height } = useWindowSize();
  const rows = useSyncExternalStore(display.subscribe, () => display.rowsAt({ width, height }));
  const { suspendTerminal } = useApp();

  useEffect(() => {
    terminal.stepAside = suspendTerminal;
  }, [terminal, suspendTerminal]);

  useLayoutEffect(() => terminal.show(rows, width), [terminal, rows, width]);

  useInput((input, key) => {
    for (const name of keysOf(input, key)) keyboard.press(name);
  });

  usePaste((text) => keyboard.paste(text));

  return null;
}
