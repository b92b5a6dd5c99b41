import type { Command } from "commander";
import { expect, test } from "vitest";
import { createProgram } from "../../src/cli/program.ts";
import { markdownTable } from "../support/markdown.ts";

const INTRODUCTION = `# Command reference

Every command, as \`--help\` describes it. The flags of \`estui\` itself work with any command. [Commands](commands.md)
explains output, exit codes and JSON.

This page is generated from the commands in \`src/cli\`. To update it, run \`npx vitest run command-reference --update\`.
`;

function commandPath(command: Command): string {
  return command.parent ? `${commandPath(command.parent)} ${command.name()}` : command.name();
}

function toMarkdownSections(command: Command): string[] {
  const help = command.createHelp();
  const escapeMarkdown = (text: string): string => text.replace(/[<*]/g, "\\$&");
  const rows = [
    ...command.registeredArguments.map((argument) => [argument.name(), help.argumentDescription(argument)]),
    ...command.options.map((option) => [option.flags, help.optionDescription(option)]),
  ]
    .filter(([, meaning]) => meaning)
    .map(([term, meaning = ""]) => [`\`${term}\``, escapeMarkdown(meaning)].map((cell) => cell.replaceAll("|", "\\|")));
  let printed = "";
  command.configureOutput({ writeOut: (text) => (printed += text) }).outputHelp();
  const examples = printed.split("\nExamples:\n")[1]?.replace(/^ {2}/gm, "");
  const parts = [
    `${command.parent?.parent ? "###" : "##"} ${commandPath(command)}\n`,
    `\`${help.commandUsage(command)}\`\n`,
    `${escapeMarkdown(
      command
        .description()
        .replace(/^./, (first) => first.toUpperCase())
        .replace(/\.?$/, "."),
    )}\n`,
    ...(rows.length > 0 ? [markdownTable(["Argument or flag", "Meaning"], rows)] : []),
    ...(examples ? [`\`\`\`sh\n${examples}\`\`\`\n`] : []),
  ];
  return [...parts, ...command.commands.flatMap(toMarkdownSections)];
}

test("docs/reference.md matches the help of the commands", async () => {
  await expect([INTRODUCTION, ...toMarkdownSections(createProgram())].join("\n")).toMatchFileSnapshot(
    "../../docs/reference.md",
  );
});
