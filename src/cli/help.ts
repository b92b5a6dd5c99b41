import { closest, distance } from "fastest-levenshtein";

/** The closing part of a command's help. */
export function examples(...commands: string[]): string {
  return `\nExamples:\n${commands.map((command) => `  estui ${command}`).join("\n")}`;
}

/** ` Did you mean X?` for a near miss, and otherwise nothing. */
export function suggestion(typed: string, names: readonly string[]): string {
  const name = closest(typed, names);
  return distance(typed.toLowerCase(), name.toLowerCase()) <= 2 ? ` Did you mean ${name}?` : "";
}
