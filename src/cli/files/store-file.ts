import { EstuiError } from "../../model/errors.ts";
import type { Flags } from "../flags/flags.ts";

/** For a command that cannot work on a server. `instead` says what to do then. */
export function storeFileOf(flags: Flags, command: string, instead: string): string {
  const { db, connection } = flags.target();
  if (!connection) return db;
  throw new EstuiError("unsupported", `estui ${command} works on a store file, not on a server. ${instead}`);
}
