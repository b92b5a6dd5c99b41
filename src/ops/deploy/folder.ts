import { randomUUID } from "node:crypto";
import { createReadStream } from "node:fs";
import { lstat, mkdir, readdir, realpath, rename, rm, stat, writeFile } from "node:fs/promises";
import { isAbsolute, join, relative, sep } from "node:path";
import { EstuiError } from "../../model/errors.ts";
import { LIMITS } from "../../model/limits.ts";
import { fileError } from "../file-errors.ts";
import { readText } from "../import/text-file.ts";

async function onDisk<Result>(verb: "read" | "write", path: string, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    throw fileError(verb, path, error);
  }
}

function unlessMissing(error: NodeJS.ErrnoException): undefined {
  if (error.code !== "ENOENT") throw error;
}

/** The files directly in one folder. Nothing outside it is read or written, wherever a link in it leads. */
export class Folder {
  /** `warn` is told of each guess about a file's encoding. */
  constructor(
    readonly path: string,
    private readonly warn?: (message: string) => void,
  ) {}

  pathOf(file: string): string {
    return join(this.path, file);
  }

  /** Without hidden files, such as editors and macOS leave. Undefined when there is no such folder. */
  async list(): Promise<string[] | undefined> {
    const files = await onDisk("read", this.path, () => readdir(this.path).catch(unlessMissing));
    return files?.filter((file) => !file.startsWith(".")).sort();
  }

  read(file: string): Promise<string> {
    const name = this.pathOf(file);
    return onDisk("read", name, async () => {
      const real = await realpath(name);
      const way = relative(await realpath(this.path), real);
      if (way.split(sep)[0] === ".." || isAbsolute(way)) {
        throw new EstuiError("invalid", `${name} is a link that leads out of the folder. Put the file in its place.`);
      }
      if (!(await stat(real)).isFile()) throw new EstuiError("invalid", `${name} is not a file. Move it away.`);
      return readText({ name, open: () => createReadStream(real), warn: this.warn }, LIMITS.sourceBytes);
    });
  }

  /** Whether there is a file for `write` to replace. Anything else under that name is refused. */
  async holds(file: string): Promise<boolean> {
    const path = this.pathOf(file);
    const found = await onDisk("read", path, () => lstat(path).catch(unlessMissing));
    if (!found || found.isFile()) return found !== undefined;
    throw new EstuiError("invalid", `${path} is ${found.isSymbolicLink() ? "a link" : "not a file"}. Move it away.`);
  }

  /** By renaming, which never leaves half a file and follows no link, hard or symbolic. */
  write(file: string, text: string): Promise<void> {
    const draft = this.pathOf(`.${randomUUID()}`);
    return onDisk("write", this.pathOf(file), async () => {
      await mkdir(this.path, { recursive: true });
      try {
        await writeFile(draft, text, { flag: "wx" });
        await rename(draft, this.pathOf(file));
      } finally {
        await rm(draft, { force: true });
      }
    });
  }
}
