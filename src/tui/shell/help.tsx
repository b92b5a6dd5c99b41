import { Box } from "ink";
import type { ReactElement } from "react";
import { useArea } from "../components/area.tsx";
import { Dialog } from "../components/dialog.tsx";
import { Paragraph } from "../components/paragraph.tsx";
import { ScrollView } from "../components/scroll-view.tsx";
import { Text } from "../components/text.tsx";
import { useAvailability } from "../contexts/availability.tsx";
import { useCommands } from "../hooks/use-commands.ts";
import { whyUnavailable } from "../keys/binding.ts";
import type { BoundCommand } from "../keys/commands.ts";
import { DIALOG_KEYS } from "../keys/common-keys.ts";
import { labelOf } from "../keys/key-names.ts";
import { type HelpGroup, helpGroups } from "./help-groups.ts";

const KEYS_WIDTH = 12;
const COLUMN_WIDTH = 55;
const COLUMN_GAP = 2;
/** The width of two columns and the margins of a `ScrollView`. */
const DIALOG_WIDTH = 2 * COLUMN_WIDTH + COLUMN_GAP + 2;

function Group({ title, bindings }: HelpGroup): ReactElement {
  const { unavailable } = useAvailability();
  return (
    <Box flexDirection="column" marginBottom={1}>
      <Text style="strong">{title}</Text>
      {bindings.map((binding) => {
        const isDisabled = whyUnavailable(binding, unavailable) !== undefined;
        return (
          <Box key={binding.name}>
            <Box width={KEYS_WIDTH} flexShrink={0}>
              <Text style={isDisabled ? "muted" : "accent"}>{binding.keys.map(labelOf).join(" ")}</Text>
            </Box>
            <Text style={isDisabled ? "muted" : "plain"}>
              {isDisabled ? `${binding.description} (off)` : binding.description}
            </Text>
          </Box>
        );
      })}
    </Box>
  );
}

/** Puts each group into the column that is shortest so far. */
function Columns({ groups }: { groups: HelpGroup[] }): ReactElement {
  const columns: HelpGroup[][] = useArea().width >= DIALOG_WIDTH ? [[], []] : [[]];
  const heightOf = (column: HelpGroup[]): number => column.reduce((sum, { bindings }) => sum + bindings.length + 2, 0);
  for (const group of groups) columns.toSorted((a, b) => heightOf(a) - heightOf(b))[0]?.push(group);
  return (
    <Box columnGap={COLUMN_GAP}>
      {columns.map((column) => (
        <Box key={column[0]?.title} flexDirection="column" flexGrow={1} flexBasis={0}>
          {column.map((group) => (
            <Group key={group.title} {...group} />
          ))}
        </Box>
      ))}
    </Box>
  );
}

export function Help({ commands, onClose }: { commands: readonly BoundCommand[]; onClose(): void }): ReactElement {
  const reasons = new Set(Object.values(useAvailability().unavailable));
  useCommands(DIALOG_KEYS, { close: onClose });
  return (
    <Dialog title="Keys" width={DIALOG_WIDTH}>
      <ScrollView>
        {[...reasons].map((reason) => (
          <Box key={reason} flexDirection="column" marginBottom={1}>
            <Paragraph style="warning">{reason}</Paragraph>
          </Box>
        ))}
        <Columns groups={helpGroups(commands)} />
        <Paragraph style="muted">Other panes have keys of their own. Press ? there.</Paragraph>
      </ScrollView>
    </Dialog>
  );
}
