import { Help } from "commander";

/** A narrower column is harder to read than the terminal's own wrapping. */
const MIN_WRAP_WIDTH = 24;

/**
 * Wraps text that starts at column `indent` between words, and indents the following lines to that column. It wraps
 * only on a terminal, so that a program which reads the output gets one line.
 */
export function wrapWithHangingIndent(text: string, indent: number): string {
  const width = process.stdout.isTTY ? process.stdout.columns - indent : 0;
  if (width < MIN_WRAP_WIDTH || text.length <= width) return text;
  const wrapper = Object.assign(new Help(), { minWidthToWrap: MIN_WRAP_WIDTH });
  return wrapper.boxWrap(text, width).replaceAll("\n", `\n${" ".repeat(indent)}`);
}
