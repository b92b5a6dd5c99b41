import type { Terminal, TerminalHost } from "./terminal.ts";

export interface ExitHandlers {
  quit(): void;
  crash(error: unknown): void;
}

/**
 * Turns signals, uncaught errors and a closed terminal into an orderly exit. Returns a function that stops watching.
 */
export function watchExitEvents(streams: TerminalHost, terminal: Terminal, { quit, crash }: ExitHandlers): () => void {
  // While an editor has the terminal, Ctrl-C and Ctrl-\ reach the whole process group, but are meant only for the
  // editor.
  const interrupt = () => terminal.isSignalForExternalProgram || quit();
  const listeners = Object.entries({
    SIGTERM: quit,
    SIGHUP: quit,
    SIGINT: interrupt,
    SIGQUIT: interrupt,
    uncaughtException: crash,
    exit: () => terminal.close(),
  });
  for (const [event, listener] of listeners) process.on(event, listener);
  // These listeners are never removed, because restoring a terminal that has hung up raises errors too.
  streams.stdin.on("end", quit).on("error", quit);
  streams.stdout.on("error", quit);
  return () => {
    for (const [event, listener] of listeners) process.off(event, listener);
  };
}
