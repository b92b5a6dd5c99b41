import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { childEnvironment } from "../../model/child-environment.ts";
import { EstuiError, messageOf } from "../../model/errors.ts";
import { readSource } from "../../ops/import/read-source.ts";
import { wordsOf } from "./command-words.ts";
import type { Terminal } from "./terminal.ts";

/** Text in a file of its own, which outlives the console unless it is discarded. */
export class Draft {
  private constructor(readonly path: string) {}

  static async create(name: string, extension: "js" | "json", text: string): Promise<Draft> {
    const folder = await mkdtemp(join(tmpdir(), "estui-"));
    const draft = new Draft(join(folder, `${name.replace(/[^\w-]+/g, "_").slice(0, 60)}.${extension}`));
    await writeFile(draft.path, text);
    return draft;
  }

  /** A file that has been removed reads as empty. */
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

/** Opens a draft in the user's editor, and gives its text afterwards. */
export async function edit(terminal: Terminal, draft: Draft): Promise<string> {
  const { env } = terminal;
  const [program = "vi", ...options] = wordsOf(env.VISUAL?.trim() || env.EDITOR || "");
  await terminal.lend(async (signal) => {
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
  const draft = await Draft.create("value", "json", `${text}\n`);
  try {
    return (await edit(terminal, draft)).trim();
  } finally {
    await draft.discard();
  }
}
