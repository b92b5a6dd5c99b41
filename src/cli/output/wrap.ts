import { Help } from "commander";

/** Anything narrower is harder to read than lines that the terminal has broken. */
const NARROWEST = 24;

/**
 * Prose that starts at column `indent`, broken between words and kept to that column. Only on a terminal, so that a
 * program reads one line.
 */
export function hanging(text: string, indent: number): string {
  const width = process.stdout.isTTY ? process.stdout.columns - indent : 0;
  if (width < NARROWEST || text.length <= width) return text;
  const wrapper = Object.assign(new Help(), { minWidthToWrap: NARROWEST });
  return wrapper.boxWrap(text, width).replaceAll("\n", `\n${" ".repeat(indent)}`);
}
