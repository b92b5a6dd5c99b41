import jsTokens from "js-tokens";

export const EMITS_WILL_FAULT = "It emits, which faults it while emitEnabled is false.";

export const EMITTERS = ["emit", "linkTo", "linkStreamTo", "copyTo"];

/** Returns whether a source calls a function that needs `emitEnabled`. Comments and strings are ignored. */
export function callsEmit(source: string): boolean {
  const tokens = [...jsTokens(source)].filter(({ type }) => !/Comment|WhiteSpace|LineTerminator/.test(type));
  return tokens.some(
    ({ value }, index) =>
      EMITTERS.includes(value) && tokens[index + 1]?.value === "(" && tokens[index - 1]?.value !== ".",
  );
}
