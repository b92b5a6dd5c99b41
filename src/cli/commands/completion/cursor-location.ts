import type { Argument, Command, Option } from "commander";

/** The command, and the option or argument of it, that the word at the cursor belongs to. */
export interface CursorLocation {
  command: Command;
  /** The option or argument whose value is being typed, if any. */
  parameter?: Option | Argument;
  /** The values of the flags typed so far, by commander's attribute name. */
  flagValues: Map<string, string>;
  /** The arguments typed so far, without the names of commands. */
  operands: string[];
  /** True after `--`, where no word is a flag. */
  isPastFlags: boolean;
}

/** Returns a command's own options and those that it inherits. */
export function optionsOf(command: Command): Option[] {
  return [...command.options, ...(command.parent ? optionsOf(command.parent) : [])];
}

/**
 * Parses the words before the cursor. Commander's parser cannot be used, because it rejects an incomplete command line
 * and runs a complete one.
 */
export function locateCursor(program: Command, words: string[]): CursorLocation {
  const cursor: CursorLocation = { command: program, flagValues: new Map(), operands: [], isPastFlags: false };
  let optionAwaitingValue: Option | undefined;
  for (const word of words) {
    if (optionAwaitingValue) {
      cursor.flagValues.set(optionAwaitingValue.attributeName(), word);
      optionAwaitingValue = undefined;
    } else if (word === "--" && !cursor.isPastFlags) cursor.isPastFlags = true;
    else if (/^-./.test(word) && !cursor.isPastFlags) {
      const [flag, value] = word.split(/=(.*)/s);
      const option = optionsOf(cursor.command).find(({ long, short }) => flag === long || flag === short);
      if (option && value !== undefined) cursor.flagValues.set(option.attributeName(), value);
      else if (option?.required) optionAwaitingValue = option;
    } else {
      const subcommand = cursor.command.commands.find((command) => command.name() === word);
      if (subcommand) cursor.command = subcommand;
      else cursor.operands.push(word);
    }
  }
  const commandArguments = cursor.command.registeredArguments;
  return {
    ...cursor,
    parameter:
      optionAwaitingValue ??
      commandArguments[cursor.operands.length] ??
      commandArguments.find((argument) => argument.variadic),
  };
}
