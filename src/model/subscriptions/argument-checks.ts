import { invalid } from "../errors.ts";
import type { ConsumerOptions, ParkedSelection } from "./subscriptions.ts";

/** The protocol carries a buffer's size as a signed 32-bit integer. */
const MAX_BUFFER_SIZE = 2 ** 31 - 1;

export function checkConsumerOptions({ bufferSize }: ConsumerOptions): void {
  if (!Number.isInteger(bufferSize) || bufferSize < 1 || bufferSize > MAX_BUFFER_SIZE)
    throw invalid(`A consumer's bufferSize must be a whole number from 1 to ${MAX_BUFFER_SIZE}.`);
}

export function checkParkedSelection({ before = 0, only = [before] }: ParkedSelection): void {
  if (!only.every((number) => Number.isSafeInteger(number) && number >= 0))
    throw invalid("The number of a parked message must be a whole number from 0.");
}
