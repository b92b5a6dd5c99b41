import { createReadStream } from "node:fs";
import { LIMITS } from "../../model/limits.ts";
import { readText } from "./text-file.ts";

/** A file that an editor saved, in whichever encoding it chose. */
export function readSource(path: string, name: string = path): Promise<string> {
  return readText({ name, open: () => createReadStream(path) }, LIMITS.sourceBytes);
}
