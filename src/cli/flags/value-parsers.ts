import { InvalidArgumentError } from "commander";
import type { ExpectedRevision } from "../../model/streams/events.ts";

/** Timers hold milliseconds in 32 bits. */
const MOST_SECONDS = 2_000_000;

function isWholeNumber(text: string): boolean {
  return /^\d+$/.test(text) && Number.isSafeInteger(Number(text));
}

export function wholeNumber(least = 0, most?: number): (text: string) => number {
  return (text) => {
    const value = Number(text);
    if (isWholeNumber(text) && value >= least && value <= (most ?? value)) return value;
    throw new InvalidArgumentError(`Give a whole number, ${least} ${most === undefined ? "or more" : `to ${most}`}.`);
  };
}

export function seconds(text: string): number {
  if (/^\d*\.?\d+$/.test(text) && Number(text) <= MOST_SECONDS) return Number(text);
  throw new InvalidArgumentError(`Give a number of seconds, 0 to ${MOST_SECONDS}.`);
}

/** Takes any letter case, and gives the choice as it is spelled here. */
export function oneOf<Choice extends string>(...choices: Choice[]): (text: string) => Choice {
  return (text) => {
    const choice = choices.find((candidate) => candidate.toLowerCase() === text.toLowerCase());
    if (choice === undefined) throw new InvalidArgumentError(`Give one of ${choices.join(", ")}.`);
    return choice;
  };
}

export function expectedRevision(text: string): ExpectedRevision {
  if (isWholeNumber(text)) return Number(text);
  if (text === "any" || text === "no-stream" || text === "exists") return text;
  throw new InvalidArgumentError("Give the stream's last revision, any, no-stream or exists.");
}

export function notEmpty(text: string): string {
  if (text === "") throw new InvalidArgumentError("It cannot be empty.");
  return text;
}

export const QUOTE_HINT = "Put a name with $ in single quotes.";

/** An empty one is most often `"$all"`, which a shell has taken for a variable. */
export function streamName(text: string): string {
  if (text === "") throw new InvalidArgumentError(`It cannot be empty. ${QUOTE_HINT}`);
  return text;
}

export function repeatable(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}
