import { getSystemErrorMap } from "node:util";
import { EstuiError, messageOf } from "../model/errors.ts";

/** Clearer wording than the operating system's own for these error codes. */
const REASON_BY_CODE: Record<string, string> = { EISDIR: "it is a folder", ENOTDIR: "it names a file as a folder" };

const OUT_OF_SPACE_CODES = ["ENOSPC", "EDQUOT", "EFBIG"];

/** Describes an operating system error in words, such as "no space left on device". */
export function systemReason(error: unknown): string {
  const { errno = 0, code = "" } = error as NodeJS.ErrnoException;
  return REASON_BY_CODE[code] ?? getSystemErrorMap().get(errno)?.[1] ?? messageOf(error);
}

export function isOutOfSpace(error: unknown): boolean {
  return OUT_OF_SPACE_CODES.includes((error as NodeJS.ErrnoException).code ?? "");
}

/** Converts a file system error into a message for the user. A file that cannot be read counts as invalid input. */
export function fileError(verb: "read" | "write", name: string, error: unknown): EstuiError {
  if (error instanceof EstuiError) return error;
  const advice = isOutOfSpace(error) ? "Free some space" : "Check the path";
  const message = `Cannot ${verb} ${name}: ${systemReason(error)}. ${advice}.`;
  return new EstuiError(verb === "read" ? "invalid" : "failed", message);
}
