import { spawn } from "@lydell/node-pty";
import xterm from "@xterm/headless";

/** Starts the built program in a pseudo-terminal, and returns its emulated screen. */
export function startLiveScreen(args, size = { cols: 160, rows: 48 }) {
  const terminal = new xterm.Terminal({ ...size, allowProposedApi: true });
  const pty = spawn(process.execPath, ["bin/estui.js", ...args], { ...size, env: { TERM: "xterm-256color" } });
  const exited = new Promise((resolve) => pty.onExit(resolve));
  const text = () =>
    Array.from({ length: size.rows }, (_, y) => terminal.buffer.active.getLine(y).translateToString()).join("\n");
  let onPaint = () => {};
  pty.onData((data) => {
    screen.bytes += data.length;
    terminal.write(data, () => onPaint());
  });
  const screen = {
    terminal,
    text,
    pid: pty.pid,
    bytes: 0,
    /** Types the keys, and resolves when the screen matches the pattern. */
    until(pattern, keys = "") {
      pty.write(keys);
      return new Promise((resolve, reject) => {
        const timer = setTimeout(() => {
          const error = new Error(`The screen never showed ${pattern}:\n${text()}`);
          // A console that is left running keeps writing to the folder that the benchmark then removes.
          screen.quit().then(() => reject(error));
        }, 120_000);
        onPaint = () => {
          // A frame can arrive in several chunks, and counts only when it is whole.
          if (terminal.modes.synchronizedOutputMode || !pattern.test(text())) return;
          clearTimeout(timer);
          onPaint = () => {};
          resolve();
        };
        onPaint();
      });
    },
    quit() {
      pty.write("\x03");
      return exited;
    },
  };
  return screen;
}
