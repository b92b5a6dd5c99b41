import { createInterface, type Interface } from "node:readline";
import { visibleText } from "../../model/text/text.ts";
import { clearProgress } from "../output/progress.ts";

export function canAsk(): boolean {
  return process.stdin.isTTY && process.stderr.isTTY && !process.stdin.readableEnded;
}

/** Undefined after Ctrl-C or Ctrl-D, or if the terminal is closed. */
function answerFrom(lines: Interface, question: string): Promise<string | undefined> {
  // A console that has ended leaves its input unable to keep the process alive.
  process.stdin.ref();
  clearProgress();
  return new Promise<string | undefined>((resolve) => {
    lines.on("close", () => resolve(undefined)).on("error", () => resolve(undefined));
    lines.question(question, resolve);
  }).finally(() => lines.close());
}

export async function ask(question: string): Promise<string> {
  const lines = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await answerFrom(lines, visibleText(question));
  if (answer === undefined) process.stderr.write("\n");
  return answer ?? "";
}

export async function askSecret(question: string): Promise<string> {
  // With no output nothing is echoed. The question comes second, so that the terminal's own echo is off by then.
  const answer = answerFrom(createInterface({ input: process.stdin, terminal: true, historySize: 0 }), "");
  process.stderr.write(visibleText(question));
  return (await answer.finally(() => process.stderr.write("\n"))) ?? "";
}
