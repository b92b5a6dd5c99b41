import { join, resolve } from "node:path";
import envPaths from "env-paths";
import type { Address } from "../../model/connection/addresses.ts";
import { type Connection, connectionText, FILE_OPTIONS, parseConnection } from "../../model/connection/connection.ts";
import { displayPath, isMeantAsServer, notAFileError } from "../../model/store-path.ts";

/** A store file or a server. */
export type TargetAddress = { db: string; connection?: undefined } | { db?: undefined; connection: Connection };

/** The store file or server that a command works on, with the saved context that selected it, if any. */
export type Target = TargetAddress & { context?: ContextSettings };

export interface ContextSettings {
  name: string;
  isReadOnly: boolean;
  isProduction: boolean;
  /** A shell command that prints a bearer token. */
  tokenCommand?: string;
}

/** A target that comes from a saved context. */
export type ContextTarget = TargetAddress & { context: ContextSettings };

export const USER_FOLDERS = envPaths("estui", { suffix: "" });
export const DEFAULT_STORE: TargetAddress = { db: join(USER_FOLDERS.data, "store.db") };

/** Matches `host:2113` and `user:password@host`, which would otherwise become the name of a new file. */
const BARE_ADDRESS_PATTERN = /^[^/\\]+:(\d+\/?(\?.*)?$|(?![/\\]).*@)/s;

function isServerAddress(text: string): boolean {
  return isMeantAsServer(text) || BARE_ADDRESS_PATTERN.test(text);
}

export function parseStorePath(db: string): TargetAddress {
  if (isServerAddress(db)) throw notAFileError(db, "A server is given as --url esdb://host:2113.");
  return { db };
}

export function parseTargetAddress(text: string): TargetAddress {
  return isServerAddress(text) ? { connection: parseConnection(text) } : { db: text };
}

/** Resolves the file paths in an address, so that it means the same from any working folder. */
export function withAbsolutePaths({ db, connection }: TargetAddress): TargetAddress {
  if (!connection) return { db: resolve(db) };
  const files = FILE_OPTIONS.flatMap((file) => (connection[file] ? [[file, resolve(connection[file])]] : []));
  return { connection: { ...connection, ...Object.fromEntries(files) } };
}

/** Formats an address for display. The result never contains a password. */
export function formatTargetAddress({ db, connection }: TargetAddress): string {
  return connection ? connectionText(connection) : displayPath(db);
}

/** Returns the members that represent an address in JSON output. */
export function toTargetAddressJson(address: TargetAddress): { url: string } | { db: string } {
  return address.connection ? { url: formatTargetAddress(address) } : { db: formatTargetAddress(address) };
}

/** The name of a server that marks itself as production, which the user types to confirm a change of several things. */
export function productionNameOf({ hosts }: Connection, context: ContextSettings | undefined): string {
  return context?.name ?? (hosts[0] as Address).host;
}

export function formatContextGuards({ isProduction, isReadOnly }: ContextSettings): string {
  return [isProduction && "production", isReadOnly && "read-only"].filter(Boolean).join(", ");
}
