import {
  DEFAULT_SUBSCRIPTION_CONFIG,
  type SubscriptionSettingName,
} from "../../model/subscriptions/subscription-config.ts";
import { type SettingNote, settingNoteText } from "../text/settings.ts";

const SETTING_NOTES: Record<SubscriptionSettingName, SettingNote> = {
  startFrom: { unit: "", tradeOff: "From the start, old events are delivered too." },
  resolveLinkTos: { unit: "", tradeOff: "Off: consumers of $ce- and $et- streams get bare links." },
  consumerStrategyName: { unit: "", tradeOff: "Pinned keeps a stream on one consumer, and shares less evenly." },
  messageTimeout: { unit: "ms", tradeOff: "Higher: slow work is not repeated, lost work waits longer." },
  maxRetryCount: { unit: "", tradeOff: "Higher: outlasts longer outages, parks a bad message later." },
  checkPointAfter: { unit: "ms", tradeOff: "Higher: fewer writes, more sent again after a restart." },
  checkPointLowerBound: { unit: "events", tradeOff: "Higher: fewer writes, more sent again after a restart." },
  checkPointUpperBound: { unit: "events", tradeOff: "Higher: fewer writes under load, more sent again." },
  maxSubscriberCount: { unit: "", tradeOff: "Lower: spares a shared resource, refuses further consumers." },
  liveBufferSize: { unit: "events", tradeOff: "Higher: stays live through bursts, takes more memory." },
  historyBufferSize: { unit: "events", tradeOff: "Higher: reads further ahead, takes more memory." },
  readBatchSize: { unit: "events", tradeOff: "Higher: catches up faster. Keep it below the history buffer." },
  extraStatistics: { unit: "", tradeOff: "On: timings on the Consumers tab, for a little more work." },
};

/** Returns a setting's default and its trade-off. */
export function settingNote(name: SubscriptionSettingName): string {
  return settingNoteText(DEFAULT_SUBSCRIPTION_CONFIG[name], SETTING_NOTES[name]);
}
