import { type Colour, paint } from "./colour.ts";
import { visibleLines } from "./format.ts";

const COLOURS: Record<string, Colour> = { "+": "green", "-": "red" };

/** Indented, to stand under a heading. */
export function paintedDiff(diff: string[]): string[] {
  return diff.flatMap(visibleLines).map((line) => `  ${paint(COLOURS[line.charAt(0)], line)}`);
}
