import { type Command, Option } from "commander";
import type { ReadingOptions } from "../../ops/import/reading-options.ts";
import { parseNonEmpty, wholeNumberParser } from "./value-parsers.ts";

function createReadingOptions(): Option[] {
  return [
    new Option("--stream <name>", "the stream for events that do not name one").argParser(parseNonEmpty),
    new Option("--type <type>", "the type for events that do not name one").argParser(parseNonEmpty),
    new Option("--encoding <name>", "the file's encoding, such as windows-1250 or shift_jis").argParser(parseNonEmpty),
    new Option("--decimal <mark>", "the decimal mark in CSV and TSV").choices(["point", "comma"]),
    new Option("--header-line <n>", "the line of the header in CSV and TSV").argParser(wholeNumberParser(1)),
  ];
}

/** Adds the flags that say how to read a file of events. `import` and every command with `--events` have them. */
export function addReadingOptions(command: Command): Command {
  for (const option of createReadingOptions()) command.addOption(option);
  return command;
}

/** Returns the long name and the value of each file-reading flag that the user passed. */
export function listPassedReadingFlags(options: ReadingOptions): [flag: string, value: unknown][] {
  return createReadingOptions()
    .map((option): [string, unknown] => [`--${option.name()}`, options[option.attributeName() as keyof ReadingOptions]])
    .filter(([, value]) => value !== undefined);
}
