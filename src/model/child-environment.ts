import { connectionText, parseConnection } from "./connection/connection.ts";
import { hidePasswordsOf } from "./connection/password-hiding.ts";

/** These patterns ignore case, as Windows does in the names of environment variables. */
const ESTUI_VARIABLE = /^ESTUI_/i;
const SECRET_VARIABLE = /_(PASSWORD|TOKEN)$/i;

/**
 * Returns the value that a child process inherits, or undefined to omit the variable. A connection string is kept
 * without its password, so that an estui started by the child has the same target.
 */
function valueForChild(name: string, value: string): string | undefined {
  if (!ESTUI_VARIABLE.test(name)) return value;
  if (SECRET_VARIABLE.test(name)) return undefined;
  try {
    const connection = parseConnection(value);
    return connection.password === undefined ? value : connectionText(connection);
  } catch {
    return hidePasswordsOf(value, value);
  }
}

/** Returns `env` without estui's passwords and tokens. Every process that estui starts gets this or an empty environment. */
export function childEnvironment(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const entries = Object.entries(env).map(([name, value]) => [name, value && valueForChild(name, value)]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}
