import { type ServiceError, status } from "@grpc/grpc-js";
import { EstuiError } from "../../model/errors.ts";
import { membersOf } from "../../model/json.ts";
import {
  consumerDroppedError,
  subscriptionExistsError,
  subscriptionNotFoundError,
  tooManyConsumersError,
} from "../../model/subscriptions/subscription-errors.ts";
import type { SubscriptionId } from "../../model/subscriptions/subscription-id.ts";
import type { CallAttempt } from "../connection/cluster-connection.ts";
import { accessDeniedError, NotLeaderError, type Right } from "../connection/connection-errors.ts";
import { trailerOf, translateGrpcError } from "../connection/grpc-errors.ts";

/** What a call on groups was doing, for its error message. */
export interface GroupOperation {
  id: SubscriptionId;
  /** Completes "the right to", as in `list persistent subscriptions`. */
  action: string;
  /** What the action needs, by default $ops or $admins. */
  right?: Right;
  /** The code for a failure that the server explains only in words. It is `failed` by default. */
  refusal?: "invalid" | "wrong-state";
  /** The message for a server that lacks the method. */
  unsupportedMessage?: string;
}

/** The node is the leader, but is still loading its groups. The call had no effect and can be retried. */
export class GroupsLoadingError extends EstuiError {
  constructor() {
    super("wrong-state", "The server has not loaded its persistent subscriptions. If that lasts, check its log.");
  }
}

const TOO_OLD_MESSAGE = "This server is too old for estui to work with its persistent subscriptions. It needs 21.10.";
const NOT_READY = /^(Server Is Not Ready|No leader info available)/i;

/** A follower and a leader that is loading its groups give the same response, so the node is asked for its role. */
async function notReadyError({ node, http }: CallAttempt): Promise<EstuiError> {
  const { state } = membersOf((await http({ path: "/info" })).text);
  return String(state).toLowerCase() === "leader" ? new GroupsLoadingError() : new NotLeaderError(node.address);
}

/** Converts a failed call of the persistent subscriptions service into an `EstuiError`. */
export async function translateGroupError(
  failure: unknown,
  attempt: CallAttempt,
  { id, action, right, refusal, unsupportedMessage = TOO_OLD_MESSAGE }: GroupOperation,
): Promise<unknown> {
  if (failure instanceof EstuiError || !(failure instanceof Error)) return failure;
  const { code, details = "" } = failure as Partial<ServiceError>;
  switch (trailerOf(failure, "exception")) {
    case "persistent-subscription-does-not-exist":
      return subscriptionNotFoundError(id);
    case "persistent-subscription-exists":
      return subscriptionExistsError(id);
    case "maximum-subscribers-reached":
      return tooManyConsumersError(id);
    case "persistent-subscription-dropped":
      return consumerDroppedError(id);
    case "persistent-subscription-failed":
      return new EstuiError(refusal ?? "failed", `The server refuses: ${trailerOf(failure, "reason") ?? details}`);
  }
  if (code === status.UNIMPLEMENTED) return new EstuiError("unsupported", unsupportedMessage);
  if (code === status.PERMISSION_DENIED) return accessDeniedError(action, attempt.hasCredentials, right);
  if (NOT_READY.test(details)) return notReadyError(attempt);
  return translateGrpcError(failure, attempt, { verb: "act on the groups of", stream: id.stream });
}
