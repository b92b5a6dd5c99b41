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
}

/** Merges `changes` into a group's settings, and rejects invalid ones. It writes nothing. */
export function planConfigChange(status: SubscriptionStatus, changes: Partial<SubscriptionConfig>): ConfigPlan {
  const config = { ...status.config, ...changes };
  checkSubscriptionConfig(config);
  const changed = SUBSCRIPTION_SETTING_NAMES.filter((name) => config[name] !== status.config[name]);
  if (changed.length === 0) return { config, changed, warnings: [] };
  const warnings: string[] = [];
  const hasCheckpoint = status.checkpoint !== undefined;
  if (status.consumers.length > 0) {
    warnings.push(
      `An update drops the ${countOf(status.consumers.length, "consumer")} of ${describeSubscription(status)}, ` +
        "and events after the checkpoint are delivered again.",
    );
  }
  if (hasCheckpoint && changed.includes("startFrom"))
    warnings.push("startFrom has no effect, because the group has a checkpoint. To start over, create the group anew.");
  if (!hasCheckpoint && config.startFrom === "end" && status.lag)
    warnings.push(`The group has no checkpoint, so it moves to the end and skips ${countOf(status.lag, "event")}.`);
  return { config, changed, warnings };
}

/** Says what deleting a group loses. */
export function describeDeletion(status: SubscriptionStatus): string {
  const { parked, consumers } = status;
  const parkedText = parked === null ? "any parked messages" : parked > 0 && countOf(parked, "parked message");
  const lost = `its checkpoint${parkedText ? ` and ${parkedText}` : ""}`;
  const dropped = consumers.length > 0 ? `, and drops ${countOf(consumers.length, "consumer")}` : "";
  return `This deletes the group ${describeSubscription(status)} with ${lost}${dropped}. The events stay.`;
}
