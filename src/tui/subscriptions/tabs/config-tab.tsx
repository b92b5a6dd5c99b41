import type { ReactElement } from "react";
import {
  DEFAULT_SUBSCRIPTION_CONFIG,
  SUBSCRIPTION_SETTING_EFFECTS,
  SUBSCRIPTION_SETTING_NAMES,
} from "../../../model/subscriptions/subscription-config.ts";
import { ScrollView } from "../../components/scroll-view.tsx";
import { Setting } from "../../components/setting.tsx";
import { useCopy } from "../../hooks/use-copy.ts";
import { settingText } from "../../text/settings.ts";
import { settingNote } from "../setting-notes.ts";
import type { TabProps } from "./tab-props.ts";

const SETTING_WIDTH = "consumerStrategyName PinnedByCorrelation".length;

export function ConfigTab({ subscription: { config } }: TabProps): ReactElement {
  useCopy("the config as JSON", () => JSON.stringify(config));
  return (
    <ScrollView>
      {SUBSCRIPTION_SETTING_NAMES.map((name) => (
        <Setting
          key={name}
          name={name}
          value={settingText(config[name])}
          isDefault={config[name] === DEFAULT_SUBSCRIPTION_CONFIG[name]}
          width={SETTING_WIDTH}
          notes={[`${SUBSCRIPTION_SETTING_EFFECTS[name]}.`, settingNote(name)]}
        />
      ))}
    </ScrollView>
  );
}
