import { authorityOf } from "../../model/connection/addresses.ts";
import { type Connection, connectionText, maySendCredentials } from "../../model/connection/connection.ts";
import { EstuiError } from "../../model/errors.ts";
import { askSecret, canAsk } from "../terminal/prompt.ts";

export type PasswordVariable = "ESTUI_PASSWORD" | "ESTUI_TO_PASSWORD";

/** Passwords by user, hosts and TLS settings, so that switching back to a context does not prompt again. */
const passwordCache = new Map<string, string>();

export function forgetPassword(connection: Connection): void {
  passwordCache.delete(connectionText(connection));
}

async function askPassword({ user, hosts }: Connection, variable: PasswordVariable | undefined): Promise<string> {
  const account = `${user} at ${hosts.map(authorityOf).join(",")}`;
  if (!canAsk()) {
    const remedy = variable ? `Set ${variable}, or run` : "Run";
    throw new EstuiError("access-denied", `${account} needs a password. ${remedy} this in a terminal to be asked.`);
  }
  const password = await askSecret(`Password for ${account}: `);
  if (password === "") throw new EstuiError("access-denied", `No password was given for ${account}.`);
  return password;
}

/** A password that would not be sent is not needed. */
export function lacksPassword(connection: Connection): boolean {
  const { user, password } = connection;
  return maySendCredentials(connection) && user !== undefined && password === undefined;
}

/**
 * Adds a missing password from the cache, from the environment variable for this server if there is one, or from a
 * prompt.
 */
export async function withPassword(connection: Connection, variable?: PasswordVariable): Promise<Connection> {
  if (!lacksPassword(connection)) return connection;
  const key = connectionText(connection);
  const password =
    passwordCache.get(key) ?? (variable && process.env[variable]) ?? (await askPassword(connection, variable));
  passwordCache.set(key, password);
  return { ...connection, password };
}
