import { Box } from "ink";
import type { ComponentType, ReactElement } from "react";
import { Area, useArea } from "./area.tsx";
import { KeepAlive } from "./keep-alive.tsx";
import { Text } from "./text.tsx";

/** The height of the tab names and the blank line under them. */
const TAB_BAR_HEIGHT = 2;
const WIDTH_FOR_WIDE_GAPS = 46;

interface Props<TabProps> {
  /** The component of each tab, by the tab's name. */
  tabs: Record<string, ComponentType<TabProps>>;
  shown: string;
  tabProps: TabProps;
}

/** Shows a bar of tab names, and one tab under it. The other tabs keep their state. */
export function Tabs<TabProps extends object>({ tabs, shown, tabProps }: Props<TabProps>): ReactElement {
  const { width, height } = useArea();
  const names = Object.keys(tabs);
  const margin = names.join(" ").length < width ? 1 : 0;
  return (
    <>
      <Box height={TAB_BAR_HEIGHT} flexShrink={0} paddingLeft={margin} columnGap={width < WIDTH_FOR_WIDE_GAPS ? 1 : 2}>
        {names.map((name) => (
          <Text key={name} style={name === shown ? "tab" : "muted"}>
            {name}
          </Text>
        ))}
      </Box>
      <Area height={height - TAB_BAR_HEIGHT}>
        {Object.entries(tabs).map(([name, Tab]) => (
          <KeepAlive key={name} isShown={name === shown}>
            <Tab {...tabProps} />
          </KeepAlive>
        ))}
      </Area>
    </>
  );
}

/** The note on the border of a panel that has tabs. */
export function NextTabNote(): ReactElement {
  return (
    <>
      <Text style="title">]</Text> <Text style="muted">next tab</Text>
    </>
  );
}

/** Returns the commands that go to the next and the previous tab. */
export function tabCommands<Name extends string>(
  tabs: Record<Name, unknown>,
  shown: Name,
  onTab: (name: Name) => void,
): Record<"next-tab" | "previous-tab", () => void> {
  const names = Object.keys(tabs) as Name[];
  const cycle = (step: number) => () => onTab(names.at((names.indexOf(shown) + step) % names.length) ?? shown);
  return { "next-tab": cycle(1), "previous-tab": cycle(-1) };
}
