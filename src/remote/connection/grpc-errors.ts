import { type ServiceError, status } from "@grpc/grpc-js";
import { authorityOf } from "../../model/connection/addresses.ts";
import { EstuiError } from "../../model/errors.ts";
import { streamSoftDeleted, streamTombstoned, wrongPassword, wrongRevision } from "../../model/refusals.ts";
import type { ExpectedRevision } from "../../model/streams/events.ts";
import { formatBytes } from "../../model/text/quantities.ts";
import type { Attempt } from "./cluster.ts";
import { accessDenied, NotLeader, noAnswer } from "./failures.ts";

export interface Operation {
  verb: "read" | "write to" | "delete";
  stream: string;
  expected?: ExpectedRevision;
}

const LOST = [status.UNAVAILABLE, status.CANCELLED, status.INTERNAL];

export function errorOfCall(
  failure: unknown,
  { facts, hasCredentials }: Attempt,
  { verb, stream, expected = "any" }: Operation,
): unknown {
  if (failure instanceof EstuiError || !(failure instanceof Error)) return failure;
  const { code = status.UNAVAILABLE, details = failure.message, metadata } = failure as Partial<ServiceError>;
  const trailer = (name: string): string | undefined => metadata?.get(name)[0]?.toString();
  switch (trailer("exception")) {
    case "not-leader":
      return new NotLeader(facts.address);
    case "stream-deleted":
      return expected === "exists" ? streamSoftDeleted(stream) : streamTombstoned(stream);
    case "wrong-expected-version":
      return wrongRevision(stream, Number(trailer("actual-version") ?? -1), expected);
    case "maximum-append-size-exceeded":
    case "maximum-append-event-size-exceeded": {
      const limit = Number(trailer("maximum-append-size") ?? trailer("maximum-append-event-size"));
      return new EstuiError("too-large", `The append is over the server's limit of ${formatBytes(limit)}.`, { limit });
    }
  }
  if (code === status.UNAUTHENTICATED) return wrongPassword();
  if (code === status.PERMISSION_DENIED) return accessDenied(`${verb} "${stream}"`, hasCredentials);
  // A server aborts a write that its cluster did not confirm in time.
  if (code === status.DEADLINE_EXCEEDED || code === status.ABORTED) return noAnswer(facts.address);
  if (details.includes("InvalidPosition")) {
    const wayOut = "Give an event's own position, as estui read '$all' --json prints it";
    return new EstuiError("invalid", `No event of the server's log begins at that position. ${wayOut}.`);
  }
  if (LOST.includes(code))
    return new EstuiError("unavailable", `The connection to ${authorityOf(facts.address)} was lost: ${details}`);
  const kind =
    code === status.INVALID_ARGUMENT ? "invalid" : code === status.RESOURCE_EXHAUSTED ? "too-large" : "failed";
  return new EstuiError(kind, `The server would not ${verb} "${stream}": ${details}`);
}
