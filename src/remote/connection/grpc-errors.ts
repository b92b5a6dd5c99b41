import { type ServiceError, status } from "@grpc/grpc-js";
import {
  streamSoftDeletedError,
  streamTombstonedError,
  wrongPasswordError,
  wrongRevisionError,
} from "../../model/backend-errors.ts";
import { authorityOf } from "../../model/connection/addresses.ts";
import { EstuiError } from "../../model/errors.ts";
import type { ExpectedRevision } from "../../model/streams/events.ts";
import { ALL } from "../../model/streams/stream-names.ts";
import { formatBytes } from "../../model/text/quantities.ts";
import type { CallAttempt } from "./cluster-connection.ts";
import { accessDeniedError, NotLeaderError, type Right, timeoutError } from "./connection-errors.ts";

/** What a gRPC call was doing, for its error message. */
export interface StreamOperation {
  verb: "read" | "write to" | "delete" | "act on the groups of";
  stream: string;
  expected?: ExpectedRevision;
}

const CONNECTION_LOST_CODES = [status.UNAVAILABLE, status.CANCELLED, status.INTERNAL];

export function rightToStream(stream: string): Right {
  if (stream === ALL) return "admin";
  if (stream.startsWith("$") && !stream.startsWith("$$")) return "systemStream";
  return "userStream";
}

export function trailerOf({ metadata }: Partial<ServiceError>, name: string): string | undefined {
  return metadata?.get(name)[0]?.toString();
}

/** Converts a failed gRPC call into an `EstuiError`. Returns an `EstuiError` or a non-error value unchanged. */
export function translateGrpcError(
  failure: unknown,
  { node, hasCredentials }: CallAttempt,
  { verb, stream, expected = "any" }: StreamOperation,
): unknown {
  if (failure instanceof EstuiError || !(failure instanceof Error)) return failure;
  const { code = status.UNAVAILABLE, details = failure.message } = failure as Partial<ServiceError>;
  const trailer = (name: string): string | undefined => trailerOf(failure, name);
  switch (trailer("exception")) {
    case "not-leader":
      return new NotLeaderError(node.address);
    case "stream-deleted":
      return expected === "exists" ? streamSoftDeletedError(stream) : streamTombstonedError(stream);
    case "wrong-expected-version":
      return wrongRevisionError(stream, Number(trailer("actual-version") ?? -1), expected);
    case "maximum-append-size-exceeded":
    case "maximum-append-event-size-exceeded": {
      const limit = Number(trailer("maximum-append-size") ?? trailer("maximum-append-event-size"));
      return new EstuiError("too-large", `The append is over the server's limit of ${formatBytes(limit)}.`, { limit });
    }
  }
  if (code === status.UNAUTHENTICATED) return wrongPasswordError();
  if (code === status.PERMISSION_DENIED)
    return accessDeniedError(`${verb} "${stream}"`, hasCredentials, rightToStream(stream));
  // A server returns ABORTED for a write that its cluster did not confirm in time.
  if (code === status.DEADLINE_EXCEEDED || code === status.ABORTED) return timeoutError(node.address);
  if (details.includes("InvalidPosition")) {
    const remedy = "Give an event's own position, as estui read '$all' --json prints it";
    return new EstuiError("invalid", `No event of the server's log begins at that position. ${remedy}.`);
  }
  if (CONNECTION_LOST_CODES.includes(code))
    return new EstuiError(
      "unavailable",
      `The connection to ${authorityOf(node.address)} was lost: ${details.replace(/\.?\s*$/, ".")}`,
    );
  const kind =
    code === status.INVALID_ARGUMENT ? "invalid" : code === status.RESOURCE_EXHAUSTED ? "too-large" : "failed";
  return new EstuiError(kind, `The server would not ${verb} "${stream}": ${details}`);
}
