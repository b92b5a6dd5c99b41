import { EstuiError } from "../model/errors.ts";

/**
 * Returns a copy of an `EstuiError` whose message starts with `subject`, such as a file or projection name. Other
 * errors are returned unchanged.
 */
export function prefixError(subject: string, error: unknown): unknown {
  if (!(error instanceof EstuiError)) return error;
  return new EstuiError(error.code, `${subject}: ${error.message}`, error.details);
}
