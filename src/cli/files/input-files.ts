import { createReadStream, createWriteStream, statSync } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { EstuiError } from "../../model/errors.ts";
import { fileError } from "../../ops/file-errors.ts";
import type { TextFile } from "../../ops/import/text-file.ts";
import { printNote, printWarning } from "../output/print.ts";
import { requireOpenTerminal } from "../terminal/hang-up.ts";
import { scratchFolder, temporaryFolderError } from "./scratch-folder.ts";

export const STDIN = "-";

async function* chunksOf(path: string, name: string): AsyncGenerator<Uint8Array> {
  if (path === STDIN && process.stdin.isTTY) printNote("Reading what you type. End it with Ctrl-D on a new line.");
  try {
    yield* path === STDIN ? process.stdin : createReadStream(path);
  } catch (error) {
    throw fileError("read", name, error);
  }
  if (path === STDIN) requireOpenTerminal();
}

/** `paths` are by what each holds, such as "the events". */
export function refuseSharedStdin(paths: Record<string, string | undefined>): void {
  const [first, second] = Object.keys(paths).filter((what) => paths[what] === STDIN);
  if (second) throw new EstuiError("invalid", `Standard input can hold ${first} or ${second}, not both. Name a file.`);
}

/** A file to be read once. */
export function inputFile(path: string): TextFile {
  const name = path === STDIN ? "Standard input" : path;
  const said = new Set<string>();
  const warn = (message: string): void => {
    if (!said.has(message)) printWarning(message);
    said.add(message);
  };
  return { name, open: () => chunksOf(path, name), warn };
}

export function isRegularFile(path: string): boolean {
  try {
    return path !== STDIN && statSync(path).isFile();
  } catch {
    // Reading it gives the reason.
    return false;
  }
}

/** A file to be read more than once. What comes through a pipe is kept in a temporary file for that. */
export async function rereadableFile(path: string): Promise<TextFile> {
  const file = inputFile(path);
  if (isRegularFile(path)) return file;
  const copy = join(scratchFolder(), "input");
  try {
    await pipeline(file.open(), createWriteStream(copy));
  } catch (error) {
    throw temporaryFolderError(error);
  }
  return { ...file, open: () => chunksOf(copy, file.name) };
}
