// Checks the values of settings, for projections and groups alike.

import { invalid } from "./errors.ts";

/** A server stores each numeric setting as a signed 32-bit integer. */
const MAX_SETTING_VALUE = 2 ** 31 - 1;

export function checkBooleanSetting(name: string, value: unknown): void {
  if (typeof value !== "boolean") throw invalid(`${name} must be true or false.`);
}

export function checkNumberSetting(name: string, value: unknown, min: number): void {
  if (typeof value !== "number" || !Number.isInteger(value) || value < min || value > MAX_SETTING_VALUE)
    throw invalid(`${name} must be a whole number from ${min} to ${MAX_SETTING_VALUE}.`);
}
