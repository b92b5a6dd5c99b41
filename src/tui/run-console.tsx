import { type Instance, render } from "ink";
import type { Backend } from "../model/backend.ts";
import type { Dialect } from "../model/dialect.ts";
import { App } from "./app.tsx";
import { assemble } from "./assemble.ts";
import type { DebugOptions } from "./debugger/debug-options.ts";
import type { Contexts, Target } from "./target.ts";
import { watchEndings } from "./terminal/endings.ts";
import { type SuspendHooks, Terminal, type TerminalStreams } from "./terminal/terminal.ts";

export interface ConsoleOptions extends SuspendHooks, DebugOptions {
  dialect?: Dialect;
  /** The address at which this process serves the backend. */
  serving?: string;
  target?: Target;
  contexts?: Contexts;
  /** A message to show at the start. */
  notice?: string;
  /** The process's own by default. */
  host?: TerminalStreams & { env: NodeJS.ProcessEnv };
}

export interface ConsoleOutcome {
  /** The context that the user picked, on which the caller opens the console again. */
  switchTo?: string;
}

/** Settles once the console has ended and the terminal is as it was found. The caller closes the backend. */
export async function runConsole(backend: Backend, options: ConsoleOptions = {}): Promise<ConsoleOutcome> {
  const { stdin, stdout, env } = options.host ?? process;
  const terminal = new Terminal({ stdin, stdout }, options);
  let ink: Instance | undefined;
  let failure: { error: unknown } | undefined;
  const outcome: ConsoleOutcome = {};
  const quit = () => ink?.unmount();
  const crash = (error: unknown) => {
    failure ??= { error };
    quit();
  };
  const { display, keyboard, feeds, debugging } = assemble(backend, terminal, {
    ...options,
    env,
    quit,
    switchTo(context) {
      outcome.switchTo = context;
      quit();
    },
  });
  const stopWatching = watchEndings({ stdin, stdout }, terminal, { quit, crash });
  try {
    terminal.take();
    ink = render(<App display={display} keyboard={keyboard} terminal={terminal} />, {
      stdin,
      stdout,
      alternateScreen: true,
      // Ink would otherwise draw nothing wherever CI is set.
      interactive: true,
      exitOnCtrlC: false,
      patchConsole: false,
    });
    await ink.waitUntilExit();
  } finally {
    feeds.close();
    terminal.release();
    stopWatching();
    await debugging.close();
  }
  if (failure) throw failure.error;
  return outcome;
}
