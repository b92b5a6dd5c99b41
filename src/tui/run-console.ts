import { once } from "node:events";
import { setTimeout as pause } from "node:timers/promises";
import type { Backend } from "../model/backend.ts";
import type { Dialect } from "../model/dialect.ts";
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
  hasColour: boolean;
  /** The process's own by default. */
  host?: TerminalStreams & { env: NodeJS.ProcessEnv };
}

export interface ConsoleOutcome {
  /** The context that the user picked, on which the caller opens the console again. */
  switchTo?: string;
}

/** A slow store does not keep the keys waiting for longer than this. */
const MOST_FIRST_WAIT_MS = 200;

/** Settles once the console has ended and the terminal is as it was found. The caller closes the backend. */
export async function runConsole(backend: Backend, options: ConsoleOptions): Promise<ConsoleOutcome> {
  const { stdin, stdout, env } = options.host ?? process;
  const terminal = new Terminal({ stdin, stdout }, options);
  const ending = new AbortController();
  const ended = once(ending.signal, "abort");
  let failure: { error: unknown } | undefined;
  const outcome: ConsoleOutcome = {};
  const quit = () => ending.abort();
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
  const resized = () => display.drawNow();
  stdout.on("resize", resized);
  try {
    terminal.take();
    // Loading what reads the keys holds up this thread, so the data goes first.
    await Promise.race([display.start(() => feeds.haveAnswered), pause(MOST_FIRST_WAIT_MS)]);
    await terminal.readKeys(keyboard);
    await ended;
  } finally {
    stdout.off("resize", resized);
    display.stop();
    feeds.close();
    terminal.close();
    stopWatching();
    await debugging.close();
  }
  if (failure) throw failure.error;
  return outcome;
}
