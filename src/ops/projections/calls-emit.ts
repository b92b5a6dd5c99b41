import jsTokens from "js-tokens";

export const EMITS_WILL_FAULT = "It emits, which faults it while emitEnabled is false.";

export const EMITTERS = ["emit", "linkTo", "linkStreamTo", "copyTo"];

/** Whether a source names a call that needs `emitEnabled`, outside its comments and strings. */
export function callsEmit(source: string): boolean {
  const words = [...jsTokens(source)].filter(({ type }) => !/Comment|WhiteSpace|LineTerminator/.test(type));
  return words.some(
    ({ value }, at) => EMITTERS.includes(value) && words[at + 1]?.value === "(" && words[at - 1]?.value !== ".",
  );
}
