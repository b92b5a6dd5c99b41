import { type Colour, paint } from "./colour.ts";
import { toVisibleLines } from "./format.ts";

const COLOURS: Record<string, Colour> = { "+": "green", "-": "red" };

/** Colours the lines of a diff, and indents them to go under a heading. */
export function formatDiff(diff: string[]): string[] {
  return diff.flatMap(toVisibleLines).map((line) => `  ${paint(COLOURS[line.charAt(0)], line)}`);
}
