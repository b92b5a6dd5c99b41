import { createReadStream } from "node:fs";
import { LIMITS } from "../../model/limits.ts";
import { readText } from "./text-file.ts";

/** Reads a projection's source file, in whichever encoding an editor saved it. */
export function readSource(path: string): Promise<string> {
  return readText({ name: path, open: () => createReadStream(path) }, LIMITS.sourceBytes);
}
