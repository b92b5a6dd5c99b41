import { createReadStream, createWriteStream, statSync } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { EstuiError } from "../../model/errors.ts";
import { fileError } from "../../ops/file-errors.ts";
import type { TextFile } from "../../ops/import/text-file.ts";
import { printNote, printWarning } from "../output/print.ts";
import { assertTerminalIsOpen } from "../terminal/hang-up.ts";
import { createScratchFolder, toTemporaryFolderError } from "./scratch-folder.ts";

export const STDIN = "-";

async function* readChunks(path: string, name: string): AsyncGenerator<Uint8Array> {
  if (path === STDIN && process.stdin.isTTY) printNote("Reading what you type. End it with Ctrl-D on a new line.");
  try {
    yield* path === STDIN ? process.stdin : createReadStream(path);
  } catch (error) {
    throw fileError("read", name, error);
  }
  if (path === STDIN) assertTerminalIsOpen();
}

/**
 * Throws if more than one input is standard input. The keys of `paths` name the inputs in the error, such as "the
 * events".
 */
export function assertStdinUsedOnce(paths: Record<string, string | undefined>): void {
  const [first, second] = Object.keys(paths).filter((label) => paths[label] === STDIN);
  if (second) throw new EstuiError("invalid", `Standard input can hold ${first} or ${second}, not both. Name a file.`);
}

/** Wraps a path, or `-` for standard input, as a file that is read only once. */
export function toInputFile(path: string): TextFile {
  const name = path === STDIN ? "Standard input" : path;
  const printedWarnings = new Set<string>();
  const warn = (message: string): void => {
    if (!printedWarnings.has(message)) printWarning(message);
    printedWarnings.add(message);
  };
  return { name, open: () => readChunks(path, name), warn };
}

export function isRegularFile(path: string): boolean {
  try {
    return path !== STDIN && statSync(path).isFile();
  } catch {
    // The error is reported later, when the file is read.
    return false;
  }
}

/** Wraps a path as a file that can be read more than once. Piped input is first copied to a temporary file. */
export async function toRereadableFile(path: string): Promise<TextFile> {
  const file = toInputFile(path);
  if (isRegularFile(path)) return file;
  const copy = join(createScratchFolder(), "input");
  try {
    await pipeline(file.open(), createWriteStream(copy));
  } catch (error) {
    throw toTemporaryFolderError(error);
  }
  return { ...file, open: () => readChunks(copy, file.name) };
}
