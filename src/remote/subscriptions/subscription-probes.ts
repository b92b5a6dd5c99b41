import { randomUUID } from "node:crypto";
import type { Capability } from "../../model/backend.ts";
import { EstuiError, hasCode } from "../../model/errors.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { parkedStreamOf } from "../../model/subscriptions/subscription-id.ts";
import { GroupsLoadingError } from "./group-errors.ts";
import type { SubscriptionApi } from "./subscription-api.ts";

const NO_READ_MESSAGE = "The server denies the right to read parked messages. Use a user in $admins.";

/** A group that does not exist. A server checks the user's rights before it looks for the group. */
const MISSING_GROUP = { stream: `estui-probe-${randomUUID()}`, group: "probe" };

/** A server that is loading its groups has already accepted the method and the user. */
function ignoreLoading(error: unknown): void {
  if (!(error instanceof GroupsLoadingError)) throw error;
}

/** Starts one call for each capability. None of them changes anything on the server. */
export function probeSubscriptions(
  api: SubscriptionApi,
  streams: Pick<Streams, "read">,
): Partial<Record<Capability, Promise<unknown>>> {
  const prober = api.withoutWaiting();
  return {
    subscriptions: prober.list(MISSING_GROUP.stream).catch(ignoreLoading),
    "manage-subscriptions": prober.replayParked(MISSING_GROUP).catch(ignoreLoading),
    "discard-parked": prober.truncateParked(MISSING_GROUP).catch(ignoreLoading),
    "read-parked": streams.read(parkedStreamOf(MISSING_GROUP), { count: 0 }).catch((error) => {
      if (hasCode(error, "access-denied")) throw new EstuiError("access-denied", NO_READ_MESSAGE);
      if (!hasCode(error, "stream-not-found")) throw error;
    }),
  };
}
