/** The exit status of each kind of failure. */
const EXIT_STATUS = {
  failed: 1,
  invalid: 2,
  "too-large": 2,
  "read-only": 3,
  refused: 3,
  "stream-not-found": 4,
  "stream-deleted": 4,
  "not-found": 4,
  "wrong-revision": 5,
  "name-taken": 5,
  "wrong-state": 5,
  unavailable: 6,
} as const;

export type ErrorCode = keyof typeof EXIT_STATUS;

export interface ErrorDetails {
  stream?: string;
  /** The stream's last revision, or -1 when it has none. */
  actualRevision?: number;
  line?: number;
  column?: number;
}

/** An error in the form that crosses between threads and processes. */
export interface PlainError {
  code: ErrorCode;
  message: string;
  details: ErrorDetails;
}

/** A failure whose message is fit to show: one line with the cause and the way out. */
export class EstuiError extends Error {
  override readonly name = "EstuiError";

  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly details: ErrorDetails = {},
  ) {
    super(message);
  }
}

export function hasCode(error: unknown, ...codes: ErrorCode[]): error is EstuiError {
  return error instanceof EstuiError && codes.includes(error.code);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function exitStatusOf(error: unknown): number {
  return EXIT_STATUS[error instanceof EstuiError ? error.code : "failed"];
}

export function toPlainError(error: unknown): PlainError {
  if (error instanceof EstuiError) return { code: error.code, message: error.message, details: error.details };
  return { code: "failed", message: messageOf(error), details: {} };
}

export function fromPlainError({ code, message, details }: PlainError): EstuiError {
  return new EstuiError(code, message, details);
}
