import { hidePasswordsOf } from "../../model/connection/password-hiding.ts";

const textsWithPasswords = new Set<string>();

/** Registers text from the contexts file that contains a password, in case an error message quotes it. */
export function redactInErrors(text: string): void {
  textsWithPasswords.add(text);
}

/**
 * Hides any password that an error message quotes from an argument, an ESTUI_ variable or a registered text. That
 * happens, for instance, when a connection string is passed in the wrong place.
 */
export function redactPasswords(message: string): string {
  const variables = Object.entries(process.env).flatMap(([name, value = ""]) =>
    name.startsWith("ESTUI_") ? [value] : [],
  );
  const inputs = [...process.argv.slice(2), ...variables, ...textsWithPasswords];
  return inputs.reduce((text, input) => hidePasswordsOf(input, text), message);
}
