import { Writable } from "node:stream";
import { render, useApp, useInput, usePaste } from "ink";
import { useLayoutEffect } from "react";
import { keysOf } from "../keys/key-names.ts";

export interface KeyListener {
  press(key: string): void;
  paste(text: string): void;
}

export interface KeyReader {
  /** Leaves the keys to another program for as long as `use` takes. */
  stepAside(use: () => Promise<void>): Promise<void>;
  stop(): void;
}

function Keys({ listener, reader }: { listener: KeyListener; reader: KeyReader }): null {
  const { suspendTerminal } = useApp();
  useLayoutEffect(() => {
    reader.stepAside = suspendTerminal;
  }, [reader, suspendTerminal]);
  useInput((input, key) => {
    for (const name of keysOf(input, key)) listener.press(name);
  });
  usePaste((text) => listener.paste(text));
  return null;
}

/**
 * Ink reads the keys, and is given nothing to draw on: it tokenises every cell of every frame, which costs ten times as
 * much as making the frame, and it takes longer to load than the first frame may.
 */
export function readKeys(stdin: NodeJS.ReadStream, listener: KeyListener): KeyReader {
  const nowhere = Object.assign(new Writable({ write: (_chunk, _encoding, done) => done() }), { columns: 1, rows: 1 });
  const reader: KeyReader = { stepAside: (use) => use(), stop: () => ink.unmount() };
  const ink = render(<Keys listener={listener} reader={reader} />, {
    stdin,
    stdout: nowhere as NodeJS.WriteStream,
    // Ink steps aside only when it is.
    interactive: true,
    exitOnCtrlC: false,
    patchConsole: false,
  });
  return reader;
}
