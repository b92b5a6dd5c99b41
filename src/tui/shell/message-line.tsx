import { Box } from "ink";
import type { ReactElement } from "react";
import { useArea } from "../components/area.tsx";
import { OPAQUE } from "../components/frame.tsx";
import { Paragraph } from "../components/paragraph.tsx";
import { Text } from "../components/text.tsx";
import { useAvailability } from "../contexts/availability.tsx";
import { useMessages } from "../contexts/messages.ts";
import { useObservable } from "../hooks/use-observable.ts";
import type { Message, Tone } from "../stores/messages.ts";
import type { Style } from "../text/theme.ts";
import { outageText } from "./use-backend-messages.ts";

const TONE_APPEARANCES: Record<Tone, [symbol: string, style: Style]> = {
  done: ["✓", "good"],
  note: ["·", "plain"],
  error: ["✕", "bad"],
};

const MAX_ROWS = 4;

export function MessageText({ tone, text }: Pick<Message, "tone" | "text">): ReactElement {
  const [symbol, style] = TONE_APPEARANCES[tone];
  return (
    <Paragraph style={style} prefix={<Text style={style}>{symbol}</Text>}>
      {text}
    </Paragraph>
  );
}

/**
 * Shows the outcome of the last action, or else the cause of an outage. A long message grows upwards over the panes.
 */
export function MessageLine(): ReactElement | undefined {
  const { width } = useArea();
  const current = useObservable(useMessages().current);
  const { outage } = useAvailability();
  const message = current ?? (outage === undefined ? undefined : { tone: "error" as const, text: outageText(outage) });
  return (
    message && (
      <Box
        position="absolute"
        bottom={1}
        width={width}
        maxHeight={MAX_ROWS}
        flexDirection="column"
        paddingLeft={1}
        overflow="hidden"
        backgroundColor={OPAQUE}
      >
        <MessageText tone={message.tone} text={message.text} />
      </Box>
    )
  );
}
