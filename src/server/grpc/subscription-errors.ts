// Gives errors about groups the gRPC statuses and trailers from which the official clients build their typed errors.

import { status } from "@grpc/grpc-js";
import { type ErrorCode, EstuiError } from "../../model/errors.ts";
import type { SubscriptionId } from "../../model/subscriptions/subscription-id.ts";
import { ErrorWithTrailers } from "./call.ts";

/** These codes are shared with projections, whose errors have no `exception` trailer. */
const EXCEPTIONS: Partial<Record<ErrorCode, string>> = {
  "not-found": "persistent-subscription-does-not-exist",
  "name-taken": "persistent-subscription-exists",
};

function errorForGroup(error: unknown, { stream, group }: SubscriptionId): unknown {
  if (!(error instanceof EstuiError)) return error;
  const names = { "stream-name": stream, "group-name": group };
  if (error.code === "invalid" || error.code === "wrong-state") {
    const trailers = { ...names, exception: "persistent-subscription-failed", reason: error.message };
    return new ErrorWithTrailers(error, trailers, status.INTERNAL);
  }
  const exception = EXCEPTIONS[error.code];
  // The official clients' tests compare this message with a server's.
  const notFoundMessage = `Subscription group ${group} on stream ${stream} does not exist.`;
  const cause = error.code === "not-found" ? new EstuiError(error.code, notFoundMessage, error.details) : error;
  return new ErrorWithTrailers(cause, { ...names, ...(exception && { exception }) });
}

/** Returns the result of `work`, which concerns the group `id`, and adds the trailers if it fails. */
export function withGroupErrors<Result>(id: SubscriptionId, work: Promise<Result>): Promise<Result> {
  return work.catch((error) => Promise.reject(errorForGroup(error, id)));
}
