import { type ReactElement, useMemo } from "react";
import { DEFAULT_CONFIG, SETTING_EFFECTS, SETTING_NAMES } from "../../../model/projections/projection-config.ts";
import { ScrollView } from "../../components/scroll-view.tsx";
import { Setting } from "../../components/setting.tsx";
import { WhenLoaded } from "../../components/when-loaded.tsx";
import { useBackend } from "../../contexts/backend.ts";
import { useCopy } from "../../hooks/use-copy.ts";
import { useLive } from "../../hooks/use-live.ts";
import { Poll } from "../../stores/poll.ts";
import type { TabProps } from "./tab-props.ts";

const SETTING_WIDTH = Math.max(...SETTING_NAMES.map(({ length }) => length)) + " 2,147,483,647".length;

export function ConfigTab({ projection: { name } }: TabProps): ReactElement {
  const { projections } = useBackend();
  const poll = useMemo(() => new Poll(() => projections.config(name), { everyMs: 2_000 }), [projections, name]);
  const config = useLive(poll);
  const { value } = config;
  useCopy("the config as JSON", () => value && JSON.stringify(value));
  return (
    <WhenLoaded state={config}>
      <ScrollView>
        {value &&
          SETTING_NAMES.map((setting) => (
            <Setting
              key={setting}
              name={setting}
              value={value[setting]}
              isDefault={value[setting] === DEFAULT_CONFIG[setting]}
              width={SETTING_WIDTH}
              notes={[SETTING_EFFECTS[setting]]}
            />
          ))}
      </ScrollView>
    </WhenLoaded>
  );
}
