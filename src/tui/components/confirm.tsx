import { Box } from "ink";
import { type ReactElement, useState } from "react";
import type { Dialogs } from "../contexts/dialogs.ts";
import { useLaunchOptions } from "../contexts/launch-options.ts";
import { useCommands, useTyping } from "../hooks/use-commands.ts";
import { useLive } from "../hooks/use-live.ts";
import { DIALOG_KEYS } from "../keys/common-keys.ts";
import { applyKey, type EditedText, insertText, toEditedText } from "../keys/text-editing.ts";
import { Poll } from "../stores/poll.ts";
import { errorText } from "../text/advice.ts";
import { type Line, span } from "../text/line.ts";
import { useArea } from "./area.tsx";
import { Dialog } from "./dialog.tsx";
import { Checkbox, TextInput } from "./inputs.tsx";
import { Paragraph } from "./paragraph.tsx";
import { ScrollBox, useScroll } from "./scroll-view.tsx";
import { Spans, Text } from "./text.tsx";

/** The body of a confirmation dialog, which describes what the action will do. */
export interface Consequences {
  /** An empty string is a blank line. */
  paragraphs: (string | Line)[];
  /** The label of a checkbox for an optional extra step. The box starts unticked. */
  option?: string;
}

export interface Confirmation {
  /** Whether the checkbox of `Consequences.option` was ticked. */
  isTicked: boolean;
}

export const CONFIRM_WIDTH = 58;

function NamePrompt({ requiredName, typed }: { requiredName: string; typed: EditedText }): ReactElement {
  const { width } = useArea();
  return (
    <Box flexDirection="column" flexShrink={0} marginTop={1}>
      <Paragraph>
        <Text style="alarm">This is production.</Text> Type <Text style="strong">{requiredName}</Text> to go ahead.
      </Paragraph>
      <Text>
        <Text style="title">{"> "}</Text>
        <TextInput value={typed} width={width - 2} />
      </Text>
    </Box>
  );
}

interface Props {
  question: string;
  consequences: Poll<Consequences>;
  affected: readonly string[];
  onAnswer(answer: Confirmation | undefined): void;
}

function ConfirmDialog({ question, consequences, affected, onAnswer }: Props): ReactElement {
  const { target } = useLaunchOptions();
  const { value, error } = useLive(consequences);
  const [isTicked, setTicked] = useState(false);
  const [typed, setTyped] = useState(toEditedText());
  const scroll = useScroll();
  const requiredName = target?.isProduction ? (affected.length > 1 ? target.name : affected[0]) : undefined;
  const shown = error === undefined ? value : undefined;

  const yes = shown && (() => onAnswer({ isTicked }));
  const no = (): void => onAnswer(undefined);
  const tick = shown?.option !== undefined && (() => setTicked(!isTicked));
  const submit = typed.text === requiredName ? yes : { disabled: `Type ${requiredName} to go ahead, or press Esc.` };
  useCommands(
    DIALOG_KEYS,
    requiredName === undefined ? { yes, no, toggle: tick } : { submit, cancel: no, "toggle-option": tick },
  );
  useTyping({
    // Only the arrow keys scroll, because j and k may be letters of the name.
    type: (key) =>
      key === "Up" || key === "Down" ? scroll.move(key === "Up" ? "up" : "down") : setTyped(applyKey(typed, key)),
    paste: (text) => setTyped(insertText(typed, text.trim())),
  });

  const pending = error === undefined ? span("Counting…", "muted") : span(errorText(error), "bad");
  const more = scroll.top < scroll.overflow && <Text style="warning">↓ more</Text>;
  return (
    <Dialog title={question} width={CONFIRM_WIDTH} style="alarm" position={more}>
      <ScrollBox scroll={scroll}>
        {(shown?.paragraphs ?? [[pending]]).map((paragraph, index) => (
          // biome-ignore lint/suspicious/noArrayIndexKey: a paragraph is identified only by its index.
          <Paragraph key={index}>
            {typeof paragraph === "string" ? paragraph || " " : <Spans line={paragraph} />}
          </Paragraph>
        ))}
      </ScrollBox>
      {shown?.option && (
        <Box flexDirection="column" flexShrink={0} marginTop={1}>
          <Paragraph prefix={<Checkbox isTicked={isTicked} />}>{shown.option}</Paragraph>
        </Box>
      )}
      {shown && requiredName !== undefined && <NamePrompt requiredName={requiredName} typed={typed} />}
    </Dialog>
  );
}

/**
 * Asks the user to confirm a destructive action, and resolves to undefined if they decline. The dialog opens at once
 * and keeps polling `consequences`, but does not accept a yes until they are shown. `affected` names the streams,
 * projections or groups that would change. In production the user must type the affected name, or the name of the saved
 * context if there are several.
 */
export function askConfirmation(
  dialogs: Dialogs,
  question: string,
  consequences: Consequences | ((signal: AbortSignal) => Promise<Consequences>),
  affected: readonly string[] = [],
): Promise<Confirmation | undefined> {
  const poll = new Poll<Consequences>(async ({ signal }) =>
    typeof consequences === "function" ? consequences(signal) : consequences,
  );
  return dialogs.open<Confirmation | undefined>((close) => (
    <ConfirmDialog question={question} consequences={poll} affected={affected} onAnswer={close} />
  ));
}
