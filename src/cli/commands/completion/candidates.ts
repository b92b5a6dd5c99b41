import { type Command, Option } from "commander";
import type { Backend } from "../../../model/backend.ts";
import { visibleText } from "../../../model/text/text.ts";
import { listContexts } from "../../targets/contexts.ts";
import { type CursorLocation, locateCursor, optionsOf } from "./cursor-location.ts";
import { listTargetNames } from "./target-names.ts";

export interface Candidates {
  words: string[];
  acceptsFiles: boolean;
}

/** Returns the placeholder that the help shows for the value at the cursor, such as `<file>`. */
function placeholderOf({ parameter }: CursorLocation): string {
  return (parameter instanceof Option ? parameter.flags.split(" ").at(-1) : parameter?.name()) ?? "";
}

async function listProjections({ projections }: Backend): Promise<string[]> {
  return (await projections.list()).map(({ name }) => name);
}

/** Lists the groups of a stream, or without one, the streams that have groups. */
async function listGroupNames({ subscriptions }: Backend, stream: string | undefined): Promise<string[]> {
  const groups = await subscriptions.list(stream);
  return [...new Set(groups.map((status) => (stream === undefined ? status.stream : status.group)))];
}

async function listValuesAt(program: Command, cursor: CursorLocation): Promise<readonly string[]> {
  const { command, parameter } = cursor;
  if (!parameter) return command.commands.map((subcommand) => subcommand.name());
  if (parameter.argChoices) return parameter.argChoices;
  if (command.parent?.name() === "subscription") {
    const namesGroup = command.name() !== "create" && ["stream", "group"].includes(parameter.name());
    if (namesGroup)
      return listTargetNames(program, cursor.flagValues, (backend) => listGroupNames(backend, cursor.operands[0]));
  }
  const expectsExistingName = parameter.name().startsWith("name") && !["create", "add"].includes(command.name());
  const valueKind =
    parameter instanceof Option
      ? parameter.name()
      : expectsExistingName && (command.parent === program ? command : command.parent)?.name();
  if (valueKind === "context") return listContexts().map(({ context }) => context.name);
  return valueKind === "projection" || valueKind === "step"
    ? listTargetNames(program, cursor.flagValues, listProjections)
    : [];
}

/** `line` holds the words after the program's name, up to and including the word at the cursor. */
export async function findCandidates(program: Command, line: string[]): Promise<Candidates> {
  const typed = line.at(-1) ?? "";
  const cursor = locateCursor(program, line.slice(0, -1));
  if (typed.startsWith("-") && !cursor.isPastFlags) {
    const flags = [...optionsOf(cursor.command).flatMap(({ long }) => long ?? []), "--help"];
    return { words: flags.filter((flag) => flag.startsWith(typed)), acceptsFiles: false };
  }
  // Errors are ignored, because a message would appear in the middle of the line being typed. The command reports the
  // same error when it is run.
  const values = await listValuesAt(program, cursor).catch(() => []);
  // A control character could act on the terminal or split the line-based output, and a word with a leading dash would
  // be parsed as a flag.
  const isSafe = (word: string): boolean =>
    visibleText(word) === word && !/\p{Cc}/u.test(word) && (cursor.isPastFlags || !word.startsWith("-"));
  return {
    words: values.filter((word) => word.startsWith(typed) && isSafe(word)),
    acceptsFiles: /file|folder|target/.test(placeholderOf(cursor)),
  };
}
