import { Argument, type Command } from "commander";
import { examples } from "../../help.ts";
import { printLines, printText } from "../../output/print.ts";
import { bashReply, parseBashLine } from "./bash-line.ts";
import { type Candidates, candidatesFor } from "./candidates.ts";
import { SCRIPTS, type Shell } from "./scripts.ts";

async function candidatesForBash(program: Command, [text = "", replaced = ""]: string[]): Promise<Candidates> {
  const line = parseBashLine(text);
  const { words, takesFiles } = await candidatesFor(program, line.words.slice(1));
  return { words: words.flatMap((word) => bashReply(line, replaced, word)), takesFiles };
}

export function addCompletion(program: Command): void {
  program
    .command("completion")
    .summary("print a script that completes commands in a shell")
    .description("Print a script that completes commands, flags, contexts and the names of projections in a shell.")
    .addArgument(new Argument("<shell>", "the shell").choices(Object.keys(SCRIPTS)))
    .argument("[line...]", "given by the script: what has been typed")
    .addHelpText(
      "after",
      examples("completion bash > ~/.estui.bash", "completion fish > ~/.config/fish/completions/estui.fish"),
    )
    .action(async (shell: Shell, line: string[]) => {
      if (line.length === 0) return printText(SCRIPTS[shell]);
      const { words, takesFiles } =
        shell === "bash" ? await candidatesForBash(program, line) : await candidatesFor(program, line.slice(1));
      await printLines([takesFiles ? "files" : "words", ...words]);
    });
}
