import { invalid } from "../errors.ts";
import { checkBooleanSetting, checkNumberSetting } from "../setting-values.ts";

export const CONSUMER_STRATEGIES = ["RoundRobin", "DispatchToSingle", "Pinned", "PinnedByCorrelation"] as const;

export type ConsumerStrategy = (typeof CONSUMER_STRATEGIES)[number];

/** A group's settings, named as in the official Node client. Times are in milliseconds. */
export interface SubscriptionConfig {
  /** The first revision (in `$all`, position) to deliver. It is ignored once the group has a checkpoint. */
  startFrom: "start" | "end" | number;
  resolveLinkTos: boolean;
  consumerStrategyName: ConsumerStrategy;
  /** A message that is not answered within this time is retried. */
  messageTimeout: number;
  /** A message is parked when it fails again after this many retries. */
  maxRetryCount: number;
  /** The minimum time between timed checkpoints. 0 turns them off. */
  checkPointAfter: number;
  /** A timed checkpoint needs at least this many finished events. */
  checkPointLowerBound: number;
  /** A checkpoint is written at once after this many finished events. */
  checkPointUpperBound: number;
  /** The maximum number of consumers. 0 means no limit. */
  maxSubscriberCount: number;
  liveBufferSize: number;
  historyBufferSize: number;
  readBatchSize: number;
  /** Whether the time that each consumer takes to answer is measured. */
  extraStatistics: boolean;
}

export type SubscriptionSettingName = keyof SubscriptionConfig;

/** The defaults of the official Node client. */
export const DEFAULT_SUBSCRIPTION_CONFIG: SubscriptionConfig = {
  startFrom: "end",
  resolveLinkTos: false,
  consumerStrategyName: "RoundRobin",
  messageTimeout: 30_000,
  maxRetryCount: 10,
  checkPointAfter: 2_000,
  checkPointLowerBound: 10,
  checkPointUpperBound: 1_000,
  maxSubscriberCount: 0,
  liveBufferSize: 500,
  historyBufferSize: 500,
  readBatchSize: 20,
  extraStatistics: false,
};

export const SUBSCRIPTION_SETTING_NAMES = Object.keys(DEFAULT_SUBSCRIPTION_CONFIG) as SubscriptionSettingName[];

export const SUBSCRIPTION_SETTING_EFFECTS: Record<SubscriptionSettingName, string> = {
  startFrom: "The first event; ignored once there is a checkpoint",
  resolveLinkTos: "Delivers the event that a link points to",
  consumerStrategyName: "How events are shared among consumers",
  messageTimeout: "Milliseconds until an unanswered message is retried",
  maxRetryCount: "Retries before a message is parked",
  checkPointAfter: "Milliseconds between timed checkpoints; 0 is never",
  checkPointLowerBound: "Finished events that a timed checkpoint needs",
  checkPointUpperBound: "Finished events that force a checkpoint",
  maxSubscriberCount: "Consumers at once; 0 is no limit",
  liveBufferSize: "New events held in memory",
  historyBufferSize: "Old events held in memory while catching up",
  readBatchSize: "Events in one read while catching up",
  extraStatistics: "Measures how long each consumer takes to answer",
};

const MUST_BE_POSITIVE: SubscriptionSettingName[] = ["liveBufferSize", "historyBufferSize", "readBatchSize"];

function checkSetting(name: SubscriptionSettingName, value: unknown): void {
  if (name === "startFrom") {
    if (value === "start" || value === "end" || (Number.isSafeInteger(value) && Number(value) >= 0)) return;
    throw invalid("startFrom must be start, end, or a whole number from 0.");
  }
  if (name === "consumerStrategyName") {
    if (CONSUMER_STRATEGIES.some((strategy) => strategy === value)) return;
    throw invalid(`consumerStrategyName must be one of ${CONSUMER_STRATEGIES.join(", ")}.`);
  }
  if (typeof DEFAULT_SUBSCRIPTION_CONFIG[name] === "boolean") checkBooleanSetting(name, value);
  else checkNumberSetting(name, value, MUST_BE_POSITIVE.includes(name) ? 1 : 0);
}

export function checkSubscriptionConfig(config: SubscriptionConfig): void {
  for (const name of SUBSCRIPTION_SETTING_NAMES) checkSetting(name, config[name]);
  if (config.readBatchSize >= config.historyBufferSize) {
    throw invalid(
      `readBatchSize (${config.readBatchSize}) must be smaller than historyBufferSize (${config.historyBufferSize}).`,
    );
  }
}
