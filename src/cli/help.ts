import { type Command, Help, type HelpConfiguration } from "commander";
import { closest, distance } from "fastest-levenshtein";
import { EstuiError } from "../model/errors.ts";

export const ENGINE_OPTIONS_HEADING = "Engine options:";

/** Flags of `estui` itself that subcommands ignore or reject. */
const PROGRAM_ONLY_FLAGS = ["--version", "--serve"];

/** Lists the global flags without their descriptions, so that a subcommand's help fits in a small window. */
function formatSharedFlags(program: Command): string {
  const flags = program.options
    .filter(
      ({ long = "", helpGroupHeading }) =>
        helpGroupHeading !== ENGINE_OPTIONS_HEADING && !PROGRAM_ONLY_FLAGS.includes(long),
    )
    .map(({ flags }) => flags.replace(/^-\w, /, ""));
  return `For every command (see estui --help):\n  ${flags.join(", ")}\n`;
}

function programOf(command: Command): Command {
  return command.parent ? programOf(command.parent) : command;
}

export const HELP_LAYOUT: HelpConfiguration = {
  subcommandTerm: (command) => Help.prototype.subcommandTerm(command).replace(" [options]", ""),
  formatHelp(command, helper) {
    const commandHelp = Help.prototype.formatHelp.call(helper, command, helper);
    return command.parent ? `${commandHelp}\n${formatSharedFlags(programOf(command))}` : commandHelp;
  },
};

/** Formats the "Examples" section at the end of a command's help. */
export function formatExamples(...commands: string[]): string {
  return `\nExamples:\n${commands.map((command) => `  estui ${command}`).join("\n")}`;
}

/** Returns ` Did you mean X?` if `typed` is close to one of `names`, and otherwise an empty string. */
export function formatSuggestion(typed: string, names: readonly string[]): string {
  const name = closest(typed, names);
  return distance(typed.toLowerCase(), name.toLowerCase()) <= 2 ? ` Did you mean ${name}?` : "";
}

export function createUnknownCommandError(parent: Command, typed: string): EstuiError {
  const names = parent.commands.map((command) => command.name());
  return new EstuiError("invalid", `Unknown command '${typed}'.${formatSuggestion(typed, names)} See --help.`);
}

/** For a command that has both an action and subcommands, so that a misspelt subcommand does not run the action. */
export function rejectUnknownCommand(parent: Command): void {
  const [typed] = parent.args;
  if (typed !== undefined) throw createUnknownCommandError(parent, typed);
}
