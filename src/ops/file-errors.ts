import { getSystemErrorMap } from "node:util";
import { EstuiError, messageOf } from "../model/errors.ts";

const PLAINER: Record<string, string> = { EISDIR: "it is a folder", ENOTDIR: "it names a file as a folder" };

const OUT_OF_SPACE = ["ENOSPC", "EDQUOT", "EFBIG"];

/** Why the system refused, such as "no space left on device". */
export function systemReason(error: unknown): string {
  const { errno = 0, code = "" } = error as NodeJS.ErrnoException;
  return PLAINER[code] ?? getSystemErrorMap().get(errno)?.[1] ?? messageOf(error);
}

export function isOutOfSpace(error: unknown): boolean {
  return OUT_OF_SPACE.includes((error as NodeJS.ErrnoException).code ?? "");
}

/** The system's error in the user's terms. A file that cannot be read is bad input. */
export function fileError(verb: "read" | "write", name: string, error: unknown): EstuiError {
  if (error instanceof EstuiError) return error;
  const wayOut = isOutOfSpace(error) ? "Free some space" : "Check the path";
  const message = `Cannot ${verb} ${name}: ${systemReason(error)}. ${wayOut}.`;
  return new EstuiError(verb === "read" ? "invalid" : "failed", message);
}
