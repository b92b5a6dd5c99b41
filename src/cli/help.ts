import { type Command, Help, type HelpConfiguration } from "commander";
import { closest, distance } from "fastest-levenshtein";
import { EstuiError } from "../model/errors.ts";

export const ENGINE_OPTIONS = "Engine options:";

/** The flags of `estui` itself that do nothing for a command, or that it refuses. */
const NOT_SHARED = ["--version", "--serve"];

/** By name only, so that a command's own help fits a small window. */
function sharedFlagsText(program: Command): string {
  const flags = program.options
    .filter(({ long = "", helpGroupHeading }) => helpGroupHeading !== ENGINE_OPTIONS && !NOT_SHARED.includes(long))
    .map(({ flags }) => flags.replace(/^-\w, /, ""));
  return `For every command (see estui --help):\n  ${flags.join(", ")}\n`;
}

function programOf(command: Command): Command {
  return command.parent ? programOf(command.parent) : command;
}

export const HELP_LAYOUT: HelpConfiguration = {
  subcommandTerm: (command) => Help.prototype.subcommandTerm(command).replace(" [options]", ""),
  formatHelp(command, helper) {
    const own = Help.prototype.formatHelp.call(helper, command, helper);
    return command.parent ? `${own}\n${sharedFlagsText(programOf(command))}` : own;
  },
};

/** The closing part of a command's help. */
export function examples(...commands: string[]): string {
  return `\nExamples:\n${commands.map((command) => `  estui ${command}`).join("\n")}`;
}

/** ` Did you mean X?` for a near miss, and otherwise nothing. */
export function suggestion(typed: string, names: readonly string[]): string {
  const name = closest(typed, names);
  return distance(typed.toLowerCase(), name.toLowerCase()) <= 2 ? ` Did you mean ${name}?` : "";
}

export function unknownCommand(parent: Command, typed: string): EstuiError {
  const names = parent.commands.map((command) => command.name());
  return new EstuiError("invalid", `Unknown command '${typed}'.${suggestion(typed, names)} See --help.`);
}
