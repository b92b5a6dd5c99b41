import { rm, writeFile } from "node:fs/promises";
import { EstuiError, messageOf } from "../../model/errors.ts";

const MAX_STEM_LENGTH = 50;
const LINES_PER_CHUNK = 1_000;

/** Turns a name into a file name stem that cannot be a path, a hidden file or a flag. */
function toSafeStem(name: string): string {
  const safe = name.replace(/[^\p{L}\p{N}_.-]+/gu, "-").replace(/^[.-]+/, "");
  return [...safe].slice(0, MAX_STEM_LENGTH).join("") || "projection";
}

export function* chunksOfLines(lines: string[]): Generator<Buffer> {
  for (let start = 0; start < lines.length; start += LINES_PER_CHUNK) {
    yield Buffer.from(`${lines.slice(start, start + LINES_PER_CHUNK).join("\n")}\n`);
  }
}

/**
 * Writes one file for each suffix in the working folder, and returns their names. It uses the first stem for which none
 * of the files exists, and writes either all of them or none.
 */
export async function writeNewFiles(name: string, linesBySuffix: Record<string, string[]>): Promise<string[]> {
  for (let attempt = 1; ; attempt++) {
    const stem = toSafeStem(name) + (attempt === 1 ? "" : `-${attempt}`);
    const paths: string[] = [];
    try {
      for (const [suffix, lines] of Object.entries(linesBySuffix)) {
        await writeFile(stem + suffix, "", { flag: "wx" });
        paths.push(stem + suffix);
        await writeFile(stem + suffix, chunksOfLines(lines));
      }
      return paths;
    } catch (error) {
      await Promise.all(paths.map((path) => rm(path, { force: true })));
      if ((error as NodeJS.ErrnoException).code === "EEXIST") continue;
      throw new EstuiError("failed", `Cannot write in the working folder: ${messageOf(error)}`);
    }
  }
}
