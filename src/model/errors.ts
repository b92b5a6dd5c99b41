import { type Advice, adviceAsCommands } from "./advice.ts";

/** The exit code, gRPC status and HTTP status for each error code. The last two match those of a real server. */
const STATUSES = {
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
  "too-many-consumers": { exit: 5, grpc: 9, http: 409, exception: "maximum-subscribers-reached" },
  "consumer-dropped": { exit: 6, grpc: 1, http: 503, exception: "persistent-subscription-dropped" },
  unavailable: { exit: 6, grpc: 14, http: 503 },
} satisfies Record<string, ErrorStatuses>;

export interface ErrorStatuses {
  exit: number;
  grpc: number;
  http: number;
  /** The gRPC trailer from which clients build a typed error. */
  exception?: string;
}

/** Identifies the kind of an `EstuiError`. */
export type ErrorCode = keyof typeof STATUSES;

/** Facts about an `EstuiError`. Which of them are present depends on its code. */
export interface ErrorDetails {
  stream?: string;
  /** The persistent subscription on `stream` that the error is about. */
  group?: string;
  /** The stream's last revision, or -1 if it has none. */
  actualRevision?: number;
  /** The size limit that was exceeded, in bytes. */
  limit?: number;
  /** Set if the call failed only because it needs the leader, while another node can still be read. */
  needsLeader?: true;
  line?: number;
  column?: number;
  /** The advice that the message includes, as data, so that the console can word it as keys. */
  advice?: Advice;
}

/** An error as plain data, which can be sent between threads and processes. */
export interface PlainError {
  code: ErrorCode;
  message: string;
  details: ErrorDetails;
}

/**
 * An error with a `code` for programs to check, and a one-line message for users that gives the cause and the remedy.
 */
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

export function isLeaderMissing(error: unknown): error is EstuiError {
  return error instanceof EstuiError && error.details.needsLeader === true;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function statusesOf(error: unknown): ErrorStatuses {
  return STATUSES[error instanceof EstuiError ? error.code : "failed"];
}

export function exitStatusOf(error: unknown): number {
  return statusesOf(error).exit;
}

export function toPlainError(error: unknown): PlainError {
  if (error instanceof EstuiError) return { code: error.code, message: error.message, details: error.details };
  return { code: "failed", message: messageOf(error), details: {} };
}

export function fromPlainError({ code, message, details }: PlainError): EstuiError {
  return new EstuiError(code, message, details);
}

/** An error whose message is the problem followed by the advice. */
export function errorWithAdvice(
  code: ErrorCode,
  problem: string,
  advice: Advice,
  details: ErrorDetails = {},
): EstuiError {
  return new EstuiError(code, `${problem} ${adviceAsCommands(advice)}`, { ...details, advice });
}

export function invalid(message: string): EstuiError {
  return new EstuiError("invalid", message);
}
