import { type Connection, connectionText, namesUser } from "../../model/connection/connection.ts";
import type { ContextSettings } from "./target.ts";

export type TokenVariable = "ESTUI_TOKEN" | "ESTUI_TO_TOKEN";

/** Tokens from the environment by the server that they are for, so that switching back to its context finds them. */
const tokensByServer = new Map<string, string>();

/** Adds the context's token command, or else the token from the environment variable for this server, if it has one. */
export function withToken(connection: Connection, context?: ContextSettings, variable?: TokenVariable): Connection {
  if (namesUser(connection)) return connection;
  if (context?.tokenCommand !== undefined) {
    const { tokenCommand, name } = context;
    const token = async (): Promise<string> => (await import("./token-command.ts")).runTokenCommand(tokenCommand, name);
    return { ...connection, token };
  }
  const key = connectionText(connection);
  const token = variable ? process.env[variable] : tokensByServer.get(key);
  if (token !== undefined) tokensByServer.set(key, token);
  return { ...connection, token };
}
