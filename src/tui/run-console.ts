import { once } from "node:events";
import chalk from "chalk";
import { render } from "ink";
import { createElement } from "react";
import type { Backend } from "../model/backend.ts";
import { App } from "./app.tsx";
import type { ExitActions } from "./contexts/exit.ts";
import type { LaunchOptions } from "./contexts/launch-options.ts";
import type { Debuggee } from "./debugger/debuggee.ts";
import { Messages } from "./stores/messages.ts";
import { watchExitEvents } from "./terminal/exit-events.ts";
import { type SuspendHooks, Terminal, type TerminalHost } from "./terminal/terminal.ts";

export interface ConsoleOptions extends LaunchOptions, SuspendHooks {
  /** Starts the console in the debugger. Leaving the debugger then quits. */
  debug?: Debuggee;
  /** A message to show at the start. */
  notice?: string;
  hasColour: boolean;
  /** The streams and environment to use. They default to those of the process. */
  host?: TerminalHost;
}

export interface ConsoleOutcome {
  /** The saved context that the user picked, on which the caller should open the console again. */
  switchTo?: string;
}

/** The limit can be high, because `StoreRunner` throttles backend updates. `Keyboard` draws a key's result at once. */
const MAX_FPS = 60;

/** Runs the console, and settles once it has ended and the terminal is restored. The caller closes the backend. */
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
  const exit: ExitActions = {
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

  // Styling is always on, because the selection needs bold and inverse. The theme decides whether colour is used.
  chalk.level = 1;
  const stopWatching = watchExitEvents(host, terminal, { quit: exit.quit, crash });
  try {
    terminal.open(() => {
      const app = render(createElement(App, { backend, options, terminal, messages, exit, hasColour, debug }), {
        stdin: host.stdin,
        stdout: host.stdout,
        alternateScreen: true,
        incrementalRendering: true,
        maxFps: MAX_FPS,
        // By default Ink draws nothing when the CI variable is set, even on a terminal.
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
