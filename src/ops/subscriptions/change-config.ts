import {
  checkSubscriptionConfig,
  SUBSCRIPTION_SETTING_NAMES,
  type SubscriptionConfig,
  type SubscriptionSettingName,
} from "../../model/subscriptions/subscription-config.ts";
import { describeSubscription } from "../../model/subscriptions/subscription-id.ts";
import type { SubscriptionStatus } from "../../model/subscriptions/subscription-status.ts";
import { countOf } from "../../model/text/quantities.ts";

export interface ConfigPlan {
  /** Every setting, for `Subscriptions.update`. */
  config: SubscriptionConfig;
  /** The settings that differ from the current ones. If there is none, no update is needed. */
  changed: SubscriptionSettingName[];
  /** Sentences about effects of the update that the user may not expect. */
  warnings: string[];
  /** Whether the update drops consumers or skips events. */
  isDisruptive: boolean;
}

/** Merges `changes` into a group's settings, and rejects invalid ones. It writes nothing. */
export function planConfigChange(status: SubscriptionStatus, changes: Partial<SubscriptionConfig>): ConfigPlan {
  const config = { ...status.config, ...changes };
  checkSubscriptionConfig(config);
  const changed = SUBSCRIPTION_SETTING_NAMES.filter((name) => config[name] !== status.config[name]);
  if (changed.length === 0) return { config, changed, warnings: [], isDisruptive: false };
  const warnings: string[] = [];
  const hasCheckpoint = status.checkpoint !== undefined;
  const consumers = status.consumers.length;
  const skipped = !hasCheckpoint && config.startFrom === "end" ? (status.lag ?? 0) : 0;
  if (consumers > 0)
    warnings.push(
      `An update drops its ${countOf(consumers, "consumer")}, and repeats the events after its checkpoint.`,
    );
  else if (status.sent > 0) warnings.push("An update may repeat the events after the group's checkpoint.");
  if (hasCheckpoint && changed.includes("startFrom"))
    warnings.push("startFrom has no effect, because the group has a checkpoint. To start over, create the group anew.");
  if (skipped > 0)
    warnings.push(`The group has no checkpoint, so it moves to the end and skips ${countOf(skipped, "event")}.`);
  return { config, changed, warnings, isDisruptive: consumers > 0 || skipped > 0 };
}

/** Says what deleting a group loses. */
export function describeDeletion(status: SubscriptionStatus): string {
  const { parked, consumers } = status;
  const parkedText = parked === null ? "any parked messages" : parked > 0 && countOf(parked, "parked message");
  const lost = `its checkpoint${parkedText ? ` and ${parkedText}` : ""}`;
  const dropped = consumers.length > 0 ? `, and drops ${countOf(consumers.length, "consumer")}` : "";
  return `This deletes the group ${describeSubscription(status)} with ${lost}${dropped}. The events stay.`;
}
