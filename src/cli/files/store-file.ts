import { EstuiError } from "../../model/errors.ts";
import type { Flags } from "../flags/flags.ts";

/** Returns the path of the target store file. If the target is a server, it throws an error that ends with `remedy`. */
export function requireStoreFile(flags: Flags, command: string, remedy: string): string {
  const { db, connection } = flags.target();
  if (!connection) return db;
  throw new EstuiError("unsupported", `estui ${command} works on a store file, not on a server. ${remedy}`);
}
