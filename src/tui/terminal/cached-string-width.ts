import type { Options } from "string-width";
import { isNarrowText } from "../../model/text/narrow-text.ts";
import { memoizeByText } from "./memoize-by-text.ts";

// biome-ignore lint/suspicious/noControlCharactersInRegex: an SGR sequence starts with ESC.
const SGR_SEQUENCES = /\x1b\[[\d;]*m/g;

/** Uses `require`, because building the package's Unicode tables takes 50 ms, and most screens never need them. */
function measure(text: string, options?: Options): number {
  return (require("string-width") as typeof import("string-width")).default(text, options);
}

const widthOfStyledText = memoizeByText(200_000, (text) => {
  const plain = text.replace(SGR_SEQUENCES, "");
  return isNarrowText(plain) ? plain.length : measure(text);
});

/** A cached replacement for the string-width package, with the same results. The build substitutes it in the bundle. */
export default function stringWidth(text: string, options?: Options): number {
  const countsEscapes = options?.countAnsiEscapeCodes && (text.includes("\x1b") || text.includes("\x9b"));
  if (countsEscapes || options?.ambiguousIsNarrow === false) return measure(text, options);
  return isNarrowText(text) ? text.length : widthOfStyledText(text);
}
