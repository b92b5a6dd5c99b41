import { setImmediate } from "node:timers/promises";
import { terminalSafeJson, visibleText } from "../../model/text/text.ts";
import type { Flags } from "../flags/flags.ts";
import { type Colour, paint } from "./colour.ts";
import { indentedJson, jsonLine } from "./format.ts";
import { clearProgress } from "./progress.ts";
import { withoutPasswords } from "./redact.ts";

/** Settles when the reader has taken the text, so that a slow one slows the command and memory stays flat. */
export async function printText(text: string): Promise<void> {
  if (text !== "" && process.stdout.isTTY) clearProgress();
  if (text !== "") await new Promise((taken) => process.stdout.write(text, taken));
  // Reading SQLite and writing a file never leave the microtask queue, which would starve signals.
  await setImmediate();
}

/**
 * Lines of JSON, or of text that has been made visible. JSON is escaped for a terminal only, because in a file or a
 * pipe a body has to keep its bytes.
 */
export function printLines(lines: string[]): Promise<void> {
  const text = lines.map((line) => `${line}\n`).join("");
  return printText(process.stdout.isTTY ? terminalSafeJson(text) : text);
}

/** JSON text: indented, or with `--json` on one line. */
export function printJson(flags: Flags, json: string): Promise<void> {
  return printLines(flags.json ? [jsonLine(json)] : indentedJson(json));
}

/** What a command did: a sentence, or with `--json` a value. */
export function printOutcome(flags: Flags, sentence: string, value: object): Promise<void> {
  return printLines([flags.json ? JSON.stringify(value) : visibleText(sentence)]);
}

function printAside(label: string, colour: Colour, text: string): void {
  clearProgress();
  process.stderr.write(`${paint(colour, label, process.stderr)} ${visibleText(text)}\n`);
}

export function printError(text: string): void {
  printAside("error:", "red", withoutPasswords(text));
}

export function printWarning(text: string): void {
  printAside("warning:", "yellow", text);
}

export function printNote(text: string): void {
  printAside("note:", "dim", text);
}

/** A projection's own call of `log`. */
export function printLog(text: string): void {
  printAside("log:", "dim", text);
}
