import { join, resolve } from "node:path";
import envPaths from "env-paths";
import { type Connection, connectionText, FILE_OPTIONS, parseConnection } from "../../model/connection/connection.ts";
import { displayPath, isMeantAsServer, notAFile } from "../../model/store-path.ts";

export type Place = { db: string; connection?: undefined } | { db?: undefined; connection: Connection };

/** What a command works on. */
export type Target = Place & { context?: ContextTraits };

export interface ContextTraits {
  name: string;
  isReadOnly: boolean;
  isProduction: boolean;
}

export type Context = Place & { context: ContextTraits };

export const FOLDERS = envPaths("estui", { suffix: "" });
export const DEFAULT_STORE: Place = { db: join(FOLDERS.data, "store.db") };

/** `host:2113` or `user:password@host`, which would otherwise become the name of a new file. */
const BARE_ADDRESS = /^[^/\\]+:(\d+\/?(\?.*)?$|(?![/\\]).*@)/s;

function namesServer(text: string): boolean {
  return isMeantAsServer(text) || BARE_ADDRESS.test(text);
}

export function storeAt(db: string): Place {
  if (namesServer(db)) throw notAFile(db, "A server is given as --url esdb://host:2113.");
  return { db };
}

export function placeOf(text: string): Place {
  return namesServer(text) ? { connection: parseConnection(text) } : { db: text };
}

/** The same place from any working folder. */
export function absolute({ db, connection }: Place): Place {
  if (!connection) return { db: resolve(db) };
  const files = FILE_OPTIONS.flatMap((file) => (connection[file] ? [[file, resolve(connection[file])]] : []));
  return { connection: { ...connection, ...Object.fromEntries(files) } };
}

/** Never with a password. */
export function placeText({ db, connection }: Place): string {
  return connection ? connectionText(connection) : displayPath(db);
}

/** The members that stand for a place in JSON output. */
export function placeValue(place: Place): { url: string } | { db: string } {
  return place.connection ? { url: placeText(place) } : { db: placeText(place) };
}

export function traitsText({ isProduction, isReadOnly }: ContextTraits): string {
  return [isProduction && "production", isReadOnly && "read-only"].filter(Boolean).join(", ");
}
