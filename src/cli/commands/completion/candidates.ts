import { type Command, Option } from "commander";
import { visibleText } from "../../../model/text/text.ts";
import { listContexts } from "../../targets/contexts.ts";
import { optionsOf, type Place, placeAfter } from "./place.ts";
import { projectionNames } from "./projection-names.ts";

export interface Candidates {
  words: string[];
  takesFiles: boolean;
}

/** The placeholder in the help, such as `<file>`, says what a value is. */
function placeholderOf({ slot }: Place): string {
  return (slot instanceof Option ? slot.flags.split(" ").at(-1) : slot?.name()) ?? "";
}

async function valuesAt(program: Command, place: Place): Promise<readonly string[]> {
  const { command, slot } = place;
  if (!slot) return command.commands.map((inner) => inner.name());
  if (slot.argChoices) return slot.argChoices;
  const isExisting = slot.name().startsWith("name") && !["create", "add"].includes(command.name());
  const owner =
    slot instanceof Option
      ? slot.name()
      : isExisting && (command.parent === program ? command : command.parent)?.name();
  if (owner === "context") return listContexts().map(({ context }) => context.name);
  return owner === "projection" || owner === "step" ? projectionNames(program, place.values) : [];
}

/** `line` is the words after the program's name, up to and with the one at the cursor. */
export async function candidatesFor(program: Command, line: string[]): Promise<Candidates> {
  const typed = line.at(-1) ?? "";
  const place = placeAfter(program, line.slice(0, -1));
  if (typed.startsWith("-") && !place.isPastFlags) {
    const flags = [...optionsOf(place.command).flatMap(({ long }) => long ?? []), "--help"];
    return { words: flags.filter((flag) => flag.startsWith(typed)), takesFiles: false };
  }
  // A message would land in the middle of the line. The command itself will say what is wrong.
  const values = await valuesAt(program, place).catch(() => []);
  // A control character would act on the terminal or split the answer, and a leading dash would make a flag.
  const isSafe = (word: string): boolean =>
    visibleText(word) === word && !/\p{Cc}/u.test(word) && (place.isPastFlags || !word.startsWith("-"));
  return {
    words: values.filter((word) => word.startsWith(typed) && isSafe(word)),
    takesFiles: /file|folder|target/.test(placeholderOf(place)),
  };
}
