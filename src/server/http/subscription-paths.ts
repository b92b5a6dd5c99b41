import { invalid } from "../../model/errors.ts";
import { ALL } from "../../model/streams/stream-names.ts";
import type { SubscriptionId } from "../../model/subscriptions/subscription-id.ts";
import type { HttpRequest } from "./exchange.ts";

export const GROUP_PATH = "/subscriptions/{stream}/{group}";

export function groupOf({ segment }: HttpRequest): SubscriptionId {
  return { stream: segment("stream"), group: segment("group") };
}

/** Like `groupOf`, for the routes that a real server does not offer on `$all`. */
export function streamGroupOf(request: HttpRequest): SubscriptionId {
  const id = groupOf(request);
  if (id.stream === ALL) throw invalid(`Use gRPC to create, update, delete or consume a group on ${ALL}.`);
  return id;
}
