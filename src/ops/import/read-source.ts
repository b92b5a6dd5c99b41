import { createReadStream } from "node:fs";
import { LIMITS } from "../../model/limits.ts";
import { readText } from "./text-file.ts";

/** A file that an editor saved, in whichever encoding it chose. */
export function readSource(path: string): Promise<string> {
  return readText({ name: path, open: () => createReadStream(path) }, LIMITS.sourceBytes);
}
