import { Help, type HelpConfiguration } from "commander";
import { closest, distance } from "fastest-levenshtein";

export const ENGINE_OPTIONS = "Engine options:";

/** Narrow enough for 80 columns, and with the rarely needed engine flags on the first page only. */
export const HELP_LAYOUT: HelpConfiguration = {
  showGlobalOptions: true,
  subcommandTerm: (command) => Help.prototype.subcommandTerm(command).replace(" [options]", ""),
  visibleGlobalOptions(this: Help, command) {
    const options = Help.prototype.visibleGlobalOptions.call(this, command);
    return options.filter((option) => option.helpGroupHeading !== ENGINE_OPTIONS);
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
