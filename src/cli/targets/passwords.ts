import { authorityOf } from "../../model/connection/addresses.ts";
import { type Connection, connectionText } from "../../model/connection/connection.ts";
import { EstuiError } from "../../model/errors.ts";
import { askSecret, canAsk } from "../terminal/prompt.ts";

export type PasswordVariable = "ESTUI_PASSWORD" | "ESTUI_TO_PASSWORD";

/** By user, hosts and TLS settings, so that going back to a context does not ask again. */
const known = new Map<string, string>();

export function forgetPassword(connection: Connection): void {
  known.delete(connectionText(connection));
}

async function askPassword({ user, hosts }: Connection, variable: PasswordVariable | undefined): Promise<string> {
  const whose = `${user} at ${hosts.map(authorityOf).join(",")}`;
  if (!canAsk()) {
    const wayOut = variable ? `Set ${variable}, or run` : "Run";
    throw new EstuiError("access-denied", `${whose} needs a password. ${wayOut} this in a terminal to be asked.`);
  }
  const password = await askSecret(`Password for ${whose}: `);
  if (password === "") throw new EstuiError("access-denied", `No password was given for ${whose}.`);
  return password;
}

/** Without TLS a server has no users. */
export function lacksPassword({ tls, user, password }: Connection): boolean {
  return tls && user !== undefined && password === undefined;
}

/** `variable` is the one that is meant for this server, if any is. */
export async function withPassword(connection: Connection, variable?: PasswordVariable): Promise<Connection> {
  if (!lacksPassword(connection)) return connection;
  const key = connectionText(connection);
  const password = known.get(key) ?? (variable && process.env[variable]) ?? (await askPassword(connection, variable));
  known.set(key, password);
  return { ...connection, password };
}
