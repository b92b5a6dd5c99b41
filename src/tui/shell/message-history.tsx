import { Box } from "ink";
import type { ReactElement } from "react";
import { Dialog } from "../components/dialog.tsx";
import { Paragraph } from "../components/paragraph.tsx";
import { ScrollView } from "../components/scroll-view.tsx";
import { Text } from "../components/text.tsx";
import { useMessages } from "../contexts/messages.ts";
import { useCommands } from "../hooks/use-commands.ts";
import { useObservable } from "../hooks/use-observable.ts";
import { DIALOG_KEYS } from "../keys/common-keys.ts";
import { formatShortTime } from "../text/times.ts";
import { MessageText } from "./message-line.tsx";

const DIALOG_WIDTH = 100;

export function MessageHistory({ onClose }: { onClose(): void }): ReactElement {
  const history = useObservable(useMessages().history);
  useCommands(DIALOG_KEYS, { close: onClose });
  return (
    <Dialog title="Messages, newest first" width={DIALOG_WIDTH}>
      <ScrollView>
        {history.length === 0 && (
          <Paragraph style="muted">No messages yet. The outcome of each action is kept here.</Paragraph>
        )}
        {history.toReversed().map(({ id, time, tone, text }) => (
          <Box key={id} columnGap={1}>
            <Text style="muted">{formatShortTime(time)}</Text>
            <Box flexDirection="column" flexGrow={1} flexBasis={0}>
              <MessageText tone={tone} text={text} />
            </Box>
          </Box>
        ))}
      </ScrollView>
    </Dialog>
  );
}
