import { describedStreamOf } from "../../../model/streams/stream-names.ts";
import {
  SUBSCRIPTION_CONFIG_STREAM,
  SUBSCRIPTION_STREAM_PREFIX,
} from "../../../model/subscriptions/subscription-id.ts";

/**
 * Whether a stream holds the list of groups or a checkpoint, or is the metadata of one that does. In another store, such
 * events would replace its groups, or make one skip events.
 */
export function holdsSubscriptionState(name: string): boolean {
  const stream = describedStreamOf(name);
  const isCheckpoint = stream.startsWith(SUBSCRIPTION_STREAM_PREFIX) && stream.endsWith("-checkpoint");
  return isCheckpoint || stream === SUBSCRIPTION_CONFIG_STREAM;
}
