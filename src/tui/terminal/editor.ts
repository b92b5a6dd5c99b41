import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { childEnvironment } from "../../model/child-environment.ts";
import { EstuiError, messageOf } from "../../model/errors.ts";
import { readSource } from "../../ops/import/read-source.ts";
import { splitShellWords } from "./shell-words.ts";
import type { Terminal } from "./terminal.ts";

/**
 * A temporary file for the user's editor. It outlives the console unless it is discarded, so that unsaved text is not
 * lost.
 */
export class DraftFile {
  private constructor(readonly path: string) {}

  static async create(name: string, extension: "js" | "json", text: string): Promise<DraftFile> {
    const folder = await mkdtemp(join(tmpdir(), "estui-"));
    const draft = new DraftFile(join(folder, `${name.replace(/[^\w-]+/g, "_").slice(0, 60)}.${extension}`));
    await writeFile(draft.path, text);
    return draft;
  }

  /** Returns the file's text, or "" if the file has been removed. */
  read(): Promise<string> {
    return readSource(this.path).catch((error: NodeJS.ErrnoException) => {
      if (error.code === "ENOENT") return "";
      throw error;
    });
  }

  discard(): Promise<void> {
    return rm(dirname(this.path), { recursive: true, force: true });
  }
}

/** Opens a draft in the user's editor, and resolves to its text once the editor exits. */
export async function editDraft(terminal: Terminal, draft: DraftFile): Promise<string> {
  const { env } = terminal;
  const [program = "vi", ...options] = splitShellWords(env.VISUAL?.trim() || env.EDITOR || "");
  await terminal.runExternalProgram(async (signal) => {
    const child = spawn(program, [...options, draft.path], { stdio: "inherit", env: childEnvironment(env), signal });
    const [status, killedBy] = await once(child, "exit").catch((error: NodeJS.ErrnoException) => {
      const cause = error.code === "ENOENT" ? "it was not found" : messageOf(error);
      throw new EstuiError("failed", `The editor ${program} did not start: ${cause}. Set $VISUAL or $EDITOR.`);
    });
    if (status === 0) return;
    throw new EstuiError("failed", `The editor ${program} ended with ${killedBy ?? `status ${status}`}.`);
  });
  return draft.read();
}

export async function editJson(terminal: Terminal, text: string): Promise<string> {
  const draft = await DraftFile.create("value", "json", `${text}\n`);
  try {
    return (await editDraft(terminal, draft)).trim();
  } finally {
    await draft.discard();
  }
}
