import { invalid } from "../errors.ts";
import { checkNumberSetting } from "../setting-values.ts";
import type { ConsumerOptions, ParkedSelection } from "./subscriptions.ts";

export function checkConsumerOptions({ bufferSize }: ConsumerOptions): void {
  checkNumberSetting("A consumer's bufferSize", bufferSize, 1);
}

export function checkParkedSelection({ before = 0, only = [before] }: ParkedSelection): void {
  if (!only.every((number) => Number.isSafeInteger(number) && number >= 0))
    throw invalid("The number of a parked message must be a whole number from 0.");
}
