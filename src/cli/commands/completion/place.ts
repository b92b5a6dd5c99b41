import type { Argument, Command, Option } from "commander";

/** Where the cursor stands among the commands. */
export interface Place {
  command: Command;
  /** What the word at the cursor is a value of, if anything. */
  slot?: Option | Argument;
  /** The flags that were given a value, by attribute name. */
  values: Map<string, string>;
  /** After `--`. */
  isPastFlags: boolean;
}

export function optionsOf(command: Command): Option[] {
  return [...command.options, ...(command.parent ? optionsOf(command.parent) : [])];
}

/** Commander's own parser would refuse a line that is unfinished, and run one that is not. */
export function placeAfter(program: Command, words: string[]): Place {
  const place: Place = { command: program, values: new Map(), isPastFlags: false };
  let waiting: Option | undefined;
  let operands = 0;
  for (const word of words) {
    if (waiting) {
      place.values.set(waiting.attributeName(), word);
      waiting = undefined;
    } else if (word === "--" && !place.isPastFlags) place.isPastFlags = true;
    else if (/^-./.test(word) && !place.isPastFlags) {
      const [flag, value] = word.split(/=(.*)/s);
      const option = optionsOf(place.command).find(({ long, short }) => flag === long || flag === short);
      if (option && value !== undefined) place.values.set(option.attributeName(), value);
      else if (option?.required) waiting = option;
    } else {
      const inner = place.command.commands.find((command) => command.name() === word);
      if (inner) place.command = inner;
      else operands++;
    }
  }
  const all = place.command.registeredArguments;
  return { ...place, slot: waiting ?? all[operands] ?? all.find((argument) => argument.variadic) };
}
