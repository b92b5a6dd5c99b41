import { createInterface } from "node:readline";
import { EstuiError } from "../model/errors.ts";
import { visibleText } from "../model/text.ts";
import type { Flags } from "./flags.ts";

function ask(question: string): Promise<string> {
  const lines = createInterface({ input: process.stdin, output: process.stderr });
  return new Promise<string>((resolve) => {
    lines.on("close", () => resolve(""));
    lines.question(question, resolve);
  }).finally(() => lines.close());
}

/** Returns only if the user agrees. `consequence` is a sentence that says what will be lost. */
export async function confirm(flags: Flags, consequence: string): Promise<void> {
  if (flags.yes) return;
  if (!process.stdin.isTTY || !process.stderr.isTTY || process.stdin.readableEnded) {
    throw new EstuiError("refused", `${consequence} Add --yes to go ahead.`);
  }
  const answer = await ask(`${visibleText(consequence)} Go ahead? [y/N] `);
  if (!/^y(es)?$/i.test(answer.trim())) throw new EstuiError("refused", "Not confirmed, so nothing was changed.");
}
