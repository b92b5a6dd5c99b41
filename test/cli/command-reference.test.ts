import type { Command } from "commander";
import { expect, test } from "vitest";
import { createProgram } from "../../src/cli/program.ts";
import { markdownTable } from "../support/markdown.ts";

const INTRODUCTION = `# Command reference

Every command, as \`--help\` describes it. The flags of \`estui\` itself go with any command. [Commands](commands.md)
explains output, exit codes and JSON.

This page is made from the commands in \`src/cli\`. To renew it, run \`npx vitest run command-reference --update\`.
`;

function pathOf(command: Command): string {
  return command.parent ? `${pathOf(command.parent)} ${command.name()}` : command.name();
}

function sectionsOf(command: Command): string[] {
  const help = command.createHelp();
  const prose = (text: string): string => text.replace(/[<*]/g, "\\$&");
  const rows = [
    ...command.registeredArguments.map((argument) => [argument.name(), help.argumentDescription(argument)]),
    ...command.options.map((option) => [option.flags, help.optionDescription(option)]),
  ]
    .filter(([, meaning]) => meaning)
    .map(([term, meaning = ""]) => [`\`${term}\``, prose(meaning)].map((cell) => cell.replaceAll("|", "\\|")));
  let printed = "";
  command.configureOutput({ writeOut: (text) => (printed += text) }).outputHelp();
  const examples = printed.split("\nExamples:\n")[1]?.replace(/^ {2}/gm, "");
  const parts = [
    `${command.parent?.parent ? "###" : "##"} ${pathOf(command)}\n`,
    `\`${help.commandUsage(command)}\`\n`,
    `${prose(
      command
        .description()
        .replace(/^./, (first) => first.toUpperCase())
        .replace(/\.?$/, "."),
    )}\n`,
    ...(rows.length > 0 ? [markdownTable(["Argument or flag", "Meaning"], rows)] : []),
    ...(examples ? [`\`\`\`sh\n${examples}\`\`\`\n`] : []),
  ];
  return [...parts, ...command.commands.flatMap(sectionsOf)];
}

test("docs/reference.md lists the commands", async () => {
  await expect([INTRODUCTION, ...sectionsOf(createProgram())].join("\n")).toMatchFileSnapshot(
    "../../docs/reference.md",
  );
});
