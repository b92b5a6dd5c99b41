import { closeSync, fstatSync } from "node:fs";
import { isatty } from "node:tty";
import { EstuiError } from "../../model/errors.ts";

const STANDARD_DESCRIPTORS = [0, 1, 2];

/**
 * Whether an error means that the terminal's window or connection has closed. Reads, writes and mode changes then fail
 * with EIO.
 */
export function isHangUp(stream: { isTTY?: boolean }, error: NodeJS.ErrnoException): boolean {
  return stream.isTTY === true && error.code === "EIO";
}

/**
 * Call this at the end of standard input. A closed terminal reads as end of file, like Ctrl-D, but the typed input may
 * be incomplete.
 */
export function assertTerminalIsOpen(): void {
  if (!process.stdin.isTTY || isatty(process.stdin.fd)) return;
  throw new EstuiError("refused", "The terminal was closed before the input was finished, so nothing was changed.");
}

/**
 * Closes the standard descriptors whose terminal has hung up. On exit, Node restores the settings of each terminal that
 * it started with and aborts if one has hung up, but it skips a closed descriptor. A terminal that has hung up is still
 * a character device, but `isatty` is false for it.
 */
export function closeHungUpTerminals(): void {
  for (const descriptor of STANDARD_DESCRIPTORS) {
    try {
      if (fstatSync(descriptor).isCharacterDevice() && !isatty(descriptor)) closeSync(descriptor);
    } catch {
      // The descriptor is already closed.
    }
  }
}
