import { randomUUID } from "node:crypto";
import { createReadStream } from "node:fs";
import { lstat, mkdir, readdir, realpath, rename, rm, stat, writeFile } from "node:fs/promises";
import { isAbsolute, join, relative, sep } from "node:path";
import { EstuiError } from "../../model/errors.ts";
import { LIMITS } from "../../model/limits.ts";
import { fileError } from "../file-errors.ts";
import { readText } from "../import/text-file.ts";

async function withFileErrors<Result>(
  verb: "read" | "write",
  path: string,
  work: () => Promise<Result>,
): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    throw fileError(verb, path, error);
  }
}

function ignoreMissing(error: NodeJS.ErrnoException): undefined {
  if (error.code !== "ENOENT") throw error;
}

/**
 * A folder of projection files, without its subfolders. Nothing outside the folder is read or written, even through a
 * link.
 */
export class Folder {
  /** `warn` is called whenever a file's encoding has to be guessed. */
  constructor(
    readonly path: string,
    private readonly warn?: (message: string) => void,
  ) {}

  pathOf(file: string): string {
    return join(this.path, file);
  }

  /**
   * Lists the files except hidden ones, which editors and macOS leave behind. Returns undefined if the folder is
   * missing.
   */
  async list(): Promise<string[] | undefined> {
    const files = await withFileErrors("read", this.path, () => readdir(this.path).catch(ignoreMissing));
    return files?.filter((file) => !file.startsWith(".")).sort();
  }

  read(file: string): Promise<string> {
    const name = this.pathOf(file);
    return withFileErrors("read", name, async () => {
      const realPath = await realpath(name);
      const relativePath = relative(await realpath(this.path), realPath);
      if (relativePath.split(sep)[0] === ".." || isAbsolute(relativePath)) {
        throw new EstuiError("invalid", `${name} is a link that leads out of the folder. Put the file in its place.`);
      }
      if (!(await stat(realPath)).isFile())
        throw new EstuiError("invalid", `${name} is not a file. Move it elsewhere.`);
      return readText({ name, open: () => createReadStream(realPath), warn: this.warn }, LIMITS.sourceBytes);
    });
  }

  /** Returns whether a regular file exists for `write` to replace. Throws if anything else has that name. */
  async hasFile(file: string): Promise<boolean> {
    const path = this.pathOf(file);
    const stats = await withFileErrors("read", path, () => lstat(path).catch(ignoreMissing));
    if (!stats || stats.isFile()) return stats !== undefined;
    throw new EstuiError(
      "invalid",
      `${path} is ${stats.isSymbolicLink() ? "a link" : "not a file"}. Move it elsewhere.`,
    );
  }

  /**
   * Writes a temporary file and renames it, which never leaves a partial file or writes through a hard or symbolic
   * link.
   */
  write(file: string, text: string): Promise<void> {
    const temporaryPath = this.pathOf(`.${randomUUID()}`);
    return withFileErrors("write", this.pathOf(file), async () => {
      await mkdir(this.path, { recursive: true });
      try {
        await writeFile(temporaryPath, text, { flag: "wx" });
        await rename(temporaryPath, this.pathOf(file));
      } finally {
        await rm(temporaryPath, { force: true });
      }
    });
  }
}
