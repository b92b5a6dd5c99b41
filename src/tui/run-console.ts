import { once } from "node:events";
import chalk from "chalk";
import { render } from "ink";
import { createElement } from "react";
import type { Backend } from "../model/backend.ts";
import { App } from "./app.tsx";
import type { Exit } from "./contexts/exit.ts";
import type { LaunchOptions } from "./contexts/launch-options.ts";
import type { Debuggee } from "./debugger/debuggee.ts";
import { Messages } from "./stores/messages.ts";
import { watchEndings } from "./terminal/endings.ts";
import { type SuspendHooks, Terminal, type TerminalHost } from "./terminal/terminal.ts";

export interface ConsoleOptions extends LaunchOptions, SuspendHooks {
  /** Opens straight in the debugger. Leaving the debugger then quits. */
  debug?: Debuggee;
  /** A message to show at the start. */
  notice?: string;
  hasColour: boolean;
  /** The process's own by default. */
  host?: TerminalHost;
}

export interface ConsoleOutcome {
  /** The context that the user picked, on which the caller opens the console again. */
  switchTo?: string;
}

/** `StoreRunner` paces the frames that the backend causes, and `Keyboard` has the result of a key drawn at once. */
const MAX_FPS = 60;

/** Settles once the console has ended and the terminal is as it was found. The caller closes the backend. */
export async function runConsole(backend: Backend, options: ConsoleOptions): Promise<ConsoleOutcome> {
  const { host = process, hasColour, debug, notice } = options;
  const terminal = new Terminal(host, options);
  const messages = new Messages();
  if (notice) messages.add("note", notice);

  const ending = new AbortController();
  const ended = once(ending.signal, "abort");
  const cleanups = new Set<() => Promise<void>>();
  const outcome: ConsoleOutcome = {};
  let failure: { error: unknown } | undefined;
  const exit: Exit = {
    quit: () => ending.abort(),
    switchTo(context) {
      outcome.switchTo = context;
      exit.quit();
    },
    beforeExit(cleanup) {
      cleanups.add(cleanup);
      return () => cleanups.delete(cleanup);
    },
  };
  const crash = (error: unknown): void => {
    failure ??= { error };
    exit.quit();
  };

  // The theme decides about colour. Bold and inverse, which show the selection, are needed in any case.
  chalk.level = 1;
  const stopWatching = watchEndings(host, terminal, { quit: exit.quit, crash });
  try {
    terminal.open(() => {
      const app = render(createElement(App, { backend, options, terminal, messages, exit, hasColour, debug }), {
        stdin: host.stdin,
        stdout: host.stdout,
        alternateScreen: true,
        incrementalRendering: true,
        maxFps: MAX_FPS,
        // By itself Ink draws nothing where the variable CI is set, even on a terminal.
        interactive: true,
        exitOnCtrlC: false,
        patchConsole: false,
      });
      app.waitUntilExit().then(exit.quit, crash);
      return app;
    });
    await ended;
  } finally {
    terminal.close();
    stopWatching();
    await Promise.allSettled([...cleanups].map((cleanup) => cleanup()));
  }
  if (failure) throw failure.error;
  return outcome;
}
