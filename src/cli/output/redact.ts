import { hidePasswordsOf } from "../../model/connection/password-hiding.ts";

const savedTexts = new Set<string>();

/** For text from the contexts file that holds a password, and that an error might quote. */
export function hideInErrors(text: string): void {
  savedTexts.add(text);
}

/** An error may quote an argument that was put in the wrong place. This hides any password that the argument held. */
export function withoutPasswords(message: string): string {
  const variables = Object.entries(process.env).flatMap(([name, value = ""]) =>
    name.startsWith("ESTUI_") ? [value] : [],
  );
  const inputs = [...process.argv.slice(2), ...variables, ...savedTexts];
  return inputs.reduce((text, given) => hidePasswordsOf(given, text), message);
}
