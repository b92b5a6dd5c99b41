import { Box } from "ink";
import type { ReactElement } from "react";
import { useCommands } from "../hooks/use-commands.ts";
import { useTextInput } from "../hooks/use-text-input.ts";
import { DIALOG_KEYS } from "../keys/common-keys.ts";
import { useArea } from "./area.tsx";
import { OPAQUE } from "./frame.tsx";
import { TextInput } from "./inputs.tsx";
import { Text } from "./text.tsx";

interface Props {
  initial: string;
  onChange(text: string): void;
  onClose(): void;
}

/** A text input on the message line, which applies the filter as the user types. */
export function FilterPrompt({ initial, onChange, onClose }: Props): ReactElement {
  const { width, height } = useArea();
  const input = useTextInput(initial, onChange);
  useCommands(DIALOG_KEYS, {
    submit: onClose,
    cancel() {
      if (input.text !== "") onChange("");
      onClose();
    },
  });
  return (
    <Box position="absolute" top={height} width={width} paddingX={1} backgroundColor={OPAQUE}>
      <Text style="title">/</Text>
      <TextInput value={input} width={width - 3} />
    </Box>
  );
}

/** Shows a pane's filter on its border. */
export function FilterNote({ text }: { text: string }): ReactElement {
  return <Text style="number">/{text}</Text>;
}
