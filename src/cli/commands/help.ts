import type { Command } from "commander";
import { examples, unknownCommand } from "../help.ts";

function subcommand(parent: Command, name: string): Command {
  const found = parent.commands.find((command) => [command.name(), ...command.aliases()].includes(name));
  if (!found) throw unknownCommand(parent, name);
  return found;
}

/** Commander's own goes only one level down, and says nothing of a name that it does not know. */
export function addHelp(program: Command): void {
  program
    .command("help")
    .description("show the help of a command")
    .argument("[command...]")
    .addHelpText("after", examples("help read", "help projection create"))
    .action((names: string[]) =>
      names.reduce((found, name) => (found.commands.length > 0 ? subcommand(found, name) : found), program).help(),
    );
}
