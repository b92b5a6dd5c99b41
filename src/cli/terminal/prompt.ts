import { createInterface, type Interface } from "node:readline";
import { visibleText } from "../../model/text/text.ts";
import { clearProgress } from "../output/progress.ts";

export function canAsk(): boolean {
  return process.stdin.isTTY && process.stderr.isTTY && !process.stdin.readableEnded;
}

/** Returns undefined after Ctrl-C or Ctrl-D, or if the terminal is closed. */
function readAnswer(readline: Interface, question: string): Promise<string | undefined> {
  // The console unrefs standard input when it exits, so the process could otherwise end during the prompt.
  process.stdin.ref();
  clearProgress();
  return new Promise<string | undefined>((resolve) => {
    readline.on("close", () => resolve(undefined)).on("error", () => resolve(undefined));
    readline.question(question, resolve);
  }).finally(() => readline.close());
}

export async function ask(question: string): Promise<string> {
  const readline = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await readAnswer(readline, visibleText(question));
  if (answer === undefined) process.stderr.write("\n");
  return answer ?? "";
}

export async function askSecret(question: string): Promise<string> {
  // Readline echoes nothing when it has no output stream. The prompt is written afterwards, when the terminal's own
  // echo is off.
  const answer = readAnswer(createInterface({ input: process.stdin, terminal: true, historySize: 0 }), "");
  process.stderr.write(visibleText(question));
  return (await answer.finally(() => process.stderr.write("\n"))) ?? "";
}
