import { Transform, useApp, useInput, usePaste, useStdout, useWindowSize } from "ink";
import { type ReactElement, useEffect, useSyncExternalStore } from "react";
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
 * The rows are already cut to width and made safe. As the children of a `Text`, Ink would sanitise, measure and
 * tokenise them several times over; it does none of that to what a transform puts in the place of a blank row.
 */
function Rows({ rows, width }: { rows: readonly string[]; width: number }): ReactElement {
  const { stdout } = useStdout();
  // Ink repaints on a resize before it tells us of it, and rows that are too wide would wrap.
  const rowAt = (_: string, y: number) => ((stdout as NodeJS.WriteStream).columns < width ? "" : (rows[y] ?? ""));
  return <Transform transform={rowAt}>{rows.map(() => " ").join("\n")}</Transform>;
}

export function App({ display, keyboard, terminal }: AppProps): ReactElement {
  const { columns: width, rows: height } = useWindowSize();
  const rows = useSyncExternalStore(display.subscribe, () => display.rowsAt({ width, height }));
  const { suspendTerminal } = useApp();

  useEffect(() => {
    terminal.stepAside = suspendTerminal;
  }, [terminal, suspendTerminal]);

  useInput((input, key) => {
    for (const name of keysOf(input, key)) keyboard.press(name);
  });

  usePaste((text) => keyboard.paste(text));

  return <Rows rows={rows} width={width} />;
}
