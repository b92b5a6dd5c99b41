import { setImmediate } from "node:timers/promises";
import { terminalSafeJson, visibleText } from "../../model/text/text.ts";
import type { Flags } from "../flags/flags.ts";
import { type Colour, paint } from "./colour.ts";
import { toIndentedJsonLines, toJsonLine } from "./format.ts";
import { clearProgress } from "./progress.ts";
import { redactPasswords } from "./redact.ts";

let outputError: Error | null | undefined;

/** Whether some printed text did not reach standard output, as when its reader has closed the pipe. */
export function hasOutputFailed(): boolean {
  return Boolean(outputError);
}

/**
 * Resolves once standard output has accepted the text, so that a slow reader slows the command and memory stays flat.
 */
export async function printText(text: string): Promise<void> {
  if (text !== "" && process.stdout.isTTY) clearProgress();
  if (text !== "") {
    const error = await new Promise<typeof outputError>((resolve) => process.stdout.write(text, resolve));
    outputError ??= error;
  }
  // Yield to the event loop. Reading SQLite and writing to a file never leave the microtask queue, so signals would not
  // be handled.
  await setImmediate();
}

/**
 * Prints lines of JSON, or of text whose control characters are already visible. JSON is escaped only on a terminal,
 * because in a file or a pipe an event's body must keep its exact bytes.
 */
export function printLines(lines: string[]): Promise<void> {
  const text = lines.map((line) => `${line}\n`).join("");
  return printText(process.stdout.isTTY ? terminalSafeJson(text) : text);
}

/** Prints JSON text indented, or on one line with `--json`. */
export function printJson(flags: Flags, json: string): Promise<void> {
  return printLines(flags.json ? [toJsonLine(json)] : toIndentedJsonLines(json));
}

/** Prints the result of a command: `sentence`, or `value` with `--json`. */
export function printOutcome(flags: Flags, sentence: string, value: object): Promise<void> {
  return printLines([flags.json ? JSON.stringify(value) : visibleText(sentence)]);
}

function printToStderr(label: string, colour: Colour, text: string): void {
  clearProgress();
  process.stderr.write(`${paint(colour, label, process.stderr)} ${visibleText(text)}\n`);
}

export function printError(text: string): void {
  printToStderr("error:", "red", redactPasswords(text));
}

export function printWarning(text: string): void {
  printToStderr("warning:", "yellow", text);
}

export function printNote(text: string): void {
  printToStderr("note:", "dim", text);
}

/** Prints a line that a projection wrote with `log()`. */
export function printLog(text: string): void {
  printToStderr("log:", "dim", text);
}
