import { invalid } from "../../model/errors.ts";
import { formatSuggestion } from "../help.ts";

/** Parses `KEY=VALUE` arguments, and rejects an unknown key. `example` is a valid argument, for the error message. */
export function parseAssignments<Settings, Name extends keyof Settings & string>(
  assignments: string[],
  names: readonly Name[],
  example: string,
  parseValue: (text: string, name: Name) => unknown,
): Partial<Settings> {
  const entries = assignments.map((assignment) => {
    const [, key, value] = /^([^=]*)=(.*)$/s.exec(assignment) ?? [];
    if (key === undefined || value === undefined)
      throw invalid(`"${assignment}" is not KEY=VALUE, such as ${example}.`);
    const name = names.find((candidate) => candidate === key);
    if (name === undefined) {
      const remedy = formatSuggestion(key, names) || ` The settings are ${names.join(", ")}.`;
      throw invalid(`There is no setting "${key}".${remedy}`);
    }
    return [name, parseValue(value, name)];
  });
  return Object.fromEntries(entries);
}
