import { connectionText, parseConnection } from "./connection/connection.ts";
import { hidePasswordsOf } from "./connection/password-hiding.ts";

/** Windows ignores the letter case of a variable's name. */
const OUR_VARIABLE = /^ESTUI_/i;
const PASSWORD_VARIABLE = /_PASSWORD$/i;

/** A connection string stays, less its password, so that an estui which the child starts has the same target. */
function valueForChild(name: string, value: string): string | undefined {
  if (!OUR_VARIABLE.test(name)) return value;
  if (PASSWORD_VARIABLE.test(name)) return undefined;
  try {
    const connection = parseConnection(value);
    return connection.password === undefined ? value : connectionText(connection);
  } catch {
    return hidePasswordsOf(value, value);
  }
}

/** The environment without estui's passwords. Every process that estui starts gets this or an empty one. */
export function childEnvironment(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const entries = Object.entries(env).map(([name, value]) => [name, value && valueForChild(name, value)]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}
