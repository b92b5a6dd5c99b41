import { closeSync, fstatSync } from "node:fs";
import { isatty } from "node:tty";
import { EstuiError } from "../../model/errors.ts";

const STANDARD_DESCRIPTORS = [0, 1, 2];

/** Reading, writing or setting up a terminal fails in this way once its window or connection has closed. */
export function isHangUp(stream: { isTTY?: boolean }, error: NodeJS.ErrnoException): boolean {
  return stream.isTTY === true && error.code === "EIO";
}

/** Call it at the end of standard input. A closed terminal reads like Ctrl-D, though what was typed may be unfinished. */
export function requireOpenTerminal(): void {
  if (!process.stdin.isTTY || isatty(process.stdin.fd)) return;
  throw new EstuiError("refused", "The terminal was closed before the input was finished, so nothing was changed.");
}

/**
 * As it exits, Node restores the settings of each terminal that it started with, and aborts if the terminal has hung up.
 * It passes over a closed descriptor. A terminal that has hung up is still a device, but no longer answers as a terminal.
 */
export function closeHungUpTerminals(): void {
  for (const descriptor of STANDARD_DESCRIPTORS) {
    try {
      if (fstatSync(descriptor).isCharacterDevice() && !isatty(descriptor)) closeSync(descriptor);
    } catch {
      // It is closed already.
    }
  }
}
