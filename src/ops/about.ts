import { EstuiError } from "../model/errors.ts";

/** The same error, saying which file or projection it is about. */
export function about(subject: string, error: unknown): unknown {
  if (!(error instanceof EstuiError)) return error;
  return new EstuiError(error.code, `${subject}: ${error.message}`, error.details);
}
