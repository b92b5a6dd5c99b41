import { tryParseJson } from "../../../model/json.ts";
import {
  CONSUMER_STRATEGIES,
  SUBSCRIPTION_SETTING_NAMES,
  type SubscriptionConfig,
  type SubscriptionSettingName,
} from "../../../model/subscriptions/subscription-config.ts";
import { parseAssignments } from "../../flags/assignments.ts";

function parseSettingValue(text: string, name: SubscriptionSettingName): unknown {
  const word = text.toLowerCase();
  if (name === "consumerStrategyName") return CONSUMER_STRATEGIES.find((strategy) => strategy.toLowerCase() === word);
  // This is the official Node client's word for no limit.
  if (name === "maxSubscriberCount" && word === "unbounded") return 0;
  return tryParseJson(word) ?? word;
}

/** Only the keys are validated here. The values are validated by `checkSubscriptionConfig`. */
export function parseSettings(assignments: string[]): Partial<SubscriptionConfig> {
  return parseAssignments(assignments, SUBSCRIPTION_SETTING_NAMES, "maxRetryCount=5", parseSettingValue);
}
