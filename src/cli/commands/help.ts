import type { Command } from "commander";
import { createUnknownCommandError, formatExamples } from "../help.ts";

function findSubcommand(parent: Command, name: string): Command {
  const found = parent.commands.find((command) => [command.name(), ...command.aliases()].includes(name));
  if (!found) throw createUnknownCommandError(parent, name);
  return found;
}

/** Replaces commander's help command, which goes only one level deep and does not report an unknown command name. */
export function addHelpCommand(program: Command): void {
  program
    .command("help")
    .description("show the help of a command")
    .argument("[command...]")
    .addHelpText("after", formatExamples("help read", "help projection create"))
    .action((names: string[]) =>
      names.reduce((found, name) => (found.commands.length > 0 ? findSubcommand(found, name) : found), program).help(),
    );
}
