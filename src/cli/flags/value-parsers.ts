// Parsers for the values of flags and arguments, in the form that commander accepts.
import { InvalidArgumentError } from "commander";
import type { ExpectedRevision } from "../../model/streams/events.ts";

/** Node's timers hold their delay as 32-bit milliseconds, which limits it to a little more than this. */
const MAX_SECONDS = 2_000_000;

export function isWholeNumber(text: string): boolean {
  return /^\d+$/.test(text) && Number.isSafeInteger(Number(text));
}

export function wholeNumberParser(min = 0, max?: number): (text: string) => number {
  return (text) => {
    const value = Number(text);
    if (isWholeNumber(text) && value >= min && value <= (max ?? value)) return value;
    throw new InvalidArgumentError(`Give a whole number, ${min} ${max === undefined ? "or more" : `to ${max}`}.`);
  };
}

export const parsePort = wholeNumberParser(0, 65_535);

export function parseSeconds(text: string): number {
  if (/^\d*\.?\d+$/.test(text) && Number(text) <= MAX_SECONDS) return Number(text);
  throw new InvalidArgumentError(`Give a number of seconds, 0 to ${MAX_SECONDS}.`);
}

/** Returns a parser that accepts a choice in any letter case, and returns it as it is spelled in `choices`. */
export function choiceParser<Choice extends string>(...choices: Choice[]): (text: string) => Choice {
  return (text) => {
    const choice = choices.find((candidate) => candidate.toLowerCase() === text.toLowerCase());
    if (choice === undefined) throw new InvalidArgumentError(`Give one of ${choices.join(", ")}.`);
    return choice;
  };
}

export function parseExpectedRevision(text: string): ExpectedRevision {
  if (isWholeNumber(text)) return Number(text);
  if (text === "any" || text === "no-stream" || text === "exists") return text;
  throw new InvalidArgumentError("Give the stream's last revision, any, no-stream or exists.");
}

export function parseNonEmpty(text: string): string {
  if (text === "") throw new InvalidArgumentError("It cannot be empty.");
  return text;
}

export const QUOTE_HINT = "Put a name with $ in single quotes.";

/** An empty name usually comes from `"$all"`, which the shell has expanded as a variable. */
export function parseStreamName(text: string): string {
  if (text === "") throw new InvalidArgumentError(`It cannot be empty. ${QUOTE_HINT}`);
  return text;
}

export function collectRepeated(text: string, previous: string[] = []): string[] {
  return [...previous, text];
}
