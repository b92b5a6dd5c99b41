import { Box, Text, useApp, useInput, usePaste, useWindowSize } from "ink";
import { memo, type ReactElement, useEffect, useSyncExternalStore } from "react";
import type { Display } from "./display.ts";
import type { Keyboard } from "./keyboard.ts";
import { keysOf } from "./keys/key-names.ts";
import type { Terminal } from "./terminal/terminal.ts";

interface AppProps {
  display: Display;
  keyboard: Keyboard;
  terminal: Terminal;
}

/** One text node a row, already cut to width, is the cheapest thing that Ink can draw. */
const Row = memo(({ text }: { text: string }) => (
  <Box height={1} flexShrink={0}>
    <Text wrap="truncate">{text}</Text>
  </Box>
));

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

  return (
    <Box flexDirection="column" height={height}>
      {rows.map((text, y) => (
        // biome-ignore lint/suspicious/noArrayIndexKey: a row of the screen is identified by its position
        <Row key={y} text={text} />
      ))}
    </Box>
  );
}
