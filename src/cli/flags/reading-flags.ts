import { type Command, Option } from "commander";
import type { ReadingOptions } from "../../ops/import/reading-options.ts";
import { notEmpty, wholeNumber } from "./value-parsers.ts";

function readingOptions(): Option[] {
  return [
    new Option("--stream <name>", "the stream for events that name none").argParser(notEmpty),
    new Option("--type <type>", "the type for events that name none").argParser(notEmpty),
    new Option("--encoding <name>", "the file's encoding, such as windows-1250 or shift_jis").argParser(notEmpty),
    new Option("--decimal <mark>", "the decimal mark in CSV and TSV").choices(["point", "comma"]),
    new Option("--header-line <n>", "the line of the header in CSV and TSV").argParser(wholeNumber(1)),
  ];
}

/** The flags that say how to read a file of events, for `import` and for each command that has `--events`. */
export function addReadingOptions(command: Command): Command {
  for (const option of readingOptions()) command.addOption(option);
  return command;
}

/** The ones that were given, by their long names. */
export function givenReadingFlags(options: ReadingOptions): [flag: string, value: unknown][] {
  return readingOptions()
    .map((option): [string, unknown] => [`--${option.name()}`, options[option.attributeName() as keyof ReadingOptions]])
    .filter(([, value]) => value !== undefined);
}
