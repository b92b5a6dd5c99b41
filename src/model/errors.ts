/** How each kind of failure ends a command, a gRPC call and an HTTP request. The last two are as on a server. */
const OUTCOMES = {
  failed: { exit: 1, grpc: 2, http: 500 },
  invalid: { exit: 2, grpc: 3, http: 400 },
  "too-large": { exit: 2, grpc: 3, http: 413, exception: "maximum-append-size-exceeded" },
  "read-only": { exit: 3, grpc: 7, http: 403, exception: "access-denied" },
  refused: { exit: 3, grpc: 7, http: 403, exception: "access-denied" },
  "access-denied": { exit: 3, grpc: 7, http: 401, exception: "access-denied" },
  "wrong-password": { exit: 3, grpc: 16, http: 401 },
  unsupported: { exit: 3, grpc: 12, http: 501 },
  "stream-not-found": { exit: 4, grpc: 5, http: 404, exception: "stream-not-found" },
  "stream-deleted": { exit: 4, grpc: 9, http: 410, exception: "stream-deleted" },
  "not-found": { exit: 4, grpc: 5, http: 404 },
  "wrong-revision": { exit: 5, grpc: 9, http: 409, exception: "wrong-expected-version" },
  "name-taken": { exit: 5, grpc: 6, http: 409 },
  "wrong-state": { exit: 5, grpc: 9, http: 500 },
  unavailable: { exit: 6, grpc: 14, http: 503 },
} satisfies Record<string, Outcome>;

export interface Outcome {
  exit: number;
  grpc: number;
  http: number;
  /** The gRPC trailer from which clients build a typed error. */
  exception?: string;
}

export type ErrorCode = keyof typeof OUTCOMES;

export interface ErrorDetails {
  stream?: string;
  /** The stream's last revision, or -1 when it has none. */
  actualRevision?: number;
  /** In bytes: the limit that was passed. */
  limit?: number;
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

export function outcomeOf(error: unknown): Outcome {
  return OUTCOMES[error instanceof EstuiError ? error.code : "failed"];
}

export function exitStatusOf(error: unknown): number {
  return outcomeOf(error).exit;
}

export function toPlainError(error: unknown): PlainError {
  if (error instanceof EstuiError) return { code: error.code, message: error.message, details: error.details };
  return { code: "failed", message: messageOf(error), details: {} };
}

export function fromPlainError({ code, message, details }: PlainError): EstuiError {
  return new EstuiError(code, message, details);
}

export function invalid(message: string): EstuiError {
  return new EstuiError("invalid", message);
}
