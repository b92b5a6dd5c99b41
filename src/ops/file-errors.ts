import { getSystemErrorMap } from "node:util";
import { EstuiError, messageOf } from "../model/errors.ts";

const PLAINER: Record<string, string> = { EISDIR: "it is a folder", ENOTDIR: "it names a file as a folder" };

/** The system's error in the user's terms. A file that cannot be read is bad input. */
export function fileError(verb: "read" | "write", name: string, error: unknown): EstuiError {
  if (error instanceof EstuiError) return error;
  const { errno = 0, code = "" } = error as NodeJS.ErrnoException;
  const reason = PLAINER[code] ?? getSystemErrorMap().get(errno)?.[1] ?? messageOf(error);
  return new EstuiError(verb === "read" ? "invalid" : "failed", `Cannot ${verb} ${name}: ${reason}. Check the path.`);
}
