import type { Terminal, TerminalHost } from "./terminal.ts";

export interface Endings {
  quit(): void;
  crash(error: unknown): void;
}

/** Turns every way the process can be told to end into an orderly one. Gives the function that stops watching. */
export function watchEndings(streams: TerminalHost, terminal: Terminal, { quit, crash }: Endings): () => void {
  // While an editor has the terminal, Ctrl-C and Ctrl-\ reach the whole group, and are meant for the editor alone.
  const interrupt = () => terminal.isSignalForBorrower || quit();
  const listeners = Object.entries({
    SIGTERM: quit,
    SIGHUP: quit,
    SIGINT: interrupt,
    SIGQUIT: interrupt,
    uncaughtException: crash,
    exit: () => terminal.close(),
  });
  for (const [event, listener] of listeners) process.on(event, listener);
  // These stay, because restoring a terminal that has hung up fails too.
  streams.stdin.on("end", quit).on("error", quit);
  streams.stdout.on("error", quit);
  return () => {
    for (const [event, listener] of listeners) process.off(event, listener);
  };
}
