import { Argument, type Command } from "commander";
import { formatExamples } from "../../help.ts";
import { printLines, printText } from "../../output/print.ts";
import { parseBashLine, toBashReply } from "./bash-line.ts";
import { type Candidates, findCandidates } from "./candidates.ts";
import { COMPLETION_SCRIPTS, type Shell } from "./scripts.ts";

async function findBashCandidates(program: Command, [text = "", replaced = ""]: string[]): Promise<Candidates> {
  const line = parseBashLine(text);
  const { words, acceptsFiles } = await findCandidates(program, line.words.slice(1));
  return { words: words.flatMap((word) => toBashReply(line, replaced, word)), acceptsFiles };
}

export function addCompletionCommand(program: Command): void {
  program
    .command("completion")
    .summary("print a script that completes commands in a shell")
    .description(
      "Print a script that completes commands, flags, contexts and the names of projections and groups in a shell.",
    )
    .addArgument(new Argument("<shell>", "the shell").choices(Object.keys(COMPLETION_SCRIPTS)))
    .argument("[line...]", "the command line so far; only the completion script passes this")
    .addHelpText(
      "after",
      formatExamples("completion bash > ~/.estui.bash", "completion fish > ~/.config/fish/completions/estui.fish"),
    )
    .action(async (shell: Shell, line: string[]) => {
      if (line.length === 0) return printText(COMPLETION_SCRIPTS[shell]);
      const { words, acceptsFiles } =
        shell === "bash" ? await findBashCandidates(program, line) : await findCandidates(program, line.slice(1));
      await printLines([acceptsFiles ? "files" : "words", ...words]);
    });
}
