import { Box } from "ink";
import { type ReactElement, useMemo } from "react";
import {
  DEFAULT_CONFIG,
  SETTING_EFFECTS,
  SETTING_NAMES,
  type SettingName,
} from "../../../model/projections/projection-config.ts";
import { formatCount } from "../../../model/text/quantities.ts";
import { useArea } from "../../components/area.tsx";
import { Paragraph } from "../../components/paragraph.tsx";
import { ScrollView } from "../../components/scroll-view.tsx";
import { Text } from "../../components/text.tsx";
import { WhenLoaded } from "../../components/when-loaded.tsx";
import { useBackend } from "../../contexts/backend.ts";
import { useCopy } from "../../hooks/use-copy.ts";
import { useLive } from "../../hooks/use-live.ts";
import { Poll } from "../../stores/poll.ts";
import type { TabProps } from "./tab-props.ts";

const WIDTH_FOR_ONE_LINE = 104;
const SETTING_WIDTH = Math.max(...SETTING_NAMES.map(({ length }) => length)) + " 2,147,483,647".length;

function Setting({ name, value }: { name: SettingName; value: number | boolean }): ReactElement {
  const isOneLine = useArea().width >= WIDTH_FOR_ONE_LINE;
  return (
    <Box flexDirection={isOneLine ? "row" : "column"}>
      <Box width="100%" maxWidth={SETTING_WIDTH} flexShrink={0} justifyContent="space-between" columnGap={1}>
        <Text>{name}</Text>
        <Box flexShrink={0}>
          <Text style={value === DEFAULT_CONFIG[name] ? "number" : "keyword"}>
            {typeof value === "number" ? formatCount(value) : String(value)}
          </Text>
        </Box>
      </Box>
      <Box flexDirection="column" paddingLeft={2}>
        <Paragraph style="muted">{SETTING_EFFECTS[name]}</Paragraph>
      </Box>
    </Box>
  );
}

export function ConfigTab({ projection: { name } }: TabProps): ReactElement {
  const { projections } = useBackend();
  const poll = useMemo(() => new Poll(() => projections.config(name), { everyMs: 2_000 }), [projections, name]);
  const config = useLive(poll);
  const { value } = config;
  useCopy("the config as JSON", () => value && JSON.stringify(value));
  return (
    <WhenLoaded state={config}>
      <ScrollView>
        {value && SETTING_NAMES.map((setting) => <Setting key={setting} name={setting} value={value[setting]} />)}
      </ScrollView>
    </WhenLoaded>
  );
}
