import { rm, writeFile } from "node:fs/promises";
import { EstuiError, messageOf } from "../../model/errors.ts";

const LONGEST_STEM = 50;
const LINES_A_WRITE = 1_000;

/** Never a path, a hidden file or something that reads as a flag. */
function stemOf(name: string): string {
  const safe = name.replace(/[^\p{L}\p{N}_.-]+/gu, "-").replace(/^[.-]+/, "");
  return [...safe].slice(0, LONGEST_STEM).join("") || "projection";
}

export function* chunksOfLines(lines: string[]): Generator<Buffer> {
  for (let at = 0; at < lines.length; at += LINES_A_WRITE) {
    yield Buffer.from(`${lines.slice(at, at + LINES_A_WRITE).join("\n")}\n`);
  }
}

/** Writes all of the files or none, in the working folder, under the first stem that is free for all. Gives their names. */
export async function writeNewFiles(name: string, linesBySuffix: Record<string, string[]>): Promise<string[]> {
  for (let attempt = 1; ; attempt++) {
    const stem = stemOf(name) + (attempt === 1 ? "" : `-${attempt}`);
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
