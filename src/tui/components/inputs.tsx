import type { ReactElement } from "react";
import { type EditedText, graphemeAtCursor } from "../keys/text-editing.ts";
import { sliceLine, span, truncateLine } from "../text/line.ts";
import { Spans, Text } from "./text.tsx";

interface TextInputProps {
  value: EditedText;
  width: number;
  isFocused?: boolean;
  placeholder?: string;
}

/** Shows one line of editable text, scrolled so that the cursor is visible. */
export function TextInput({ value, width, isFocused = true, placeholder }: TextInputProps): ReactElement {
  const { text, cursor } = value;
  if (text === "" && placeholder) {
    const first = span(placeholder.charAt(0), isFocused ? "cursor" : "muted");
    return <Spans line={[first, span(placeholder.slice(1), "muted")]} />;
  }
  // Only the text near the cursor is measured, so that a long value costs no more than a short one.
  const maxLength = 2 * width;
  if (!isFocused) return <Spans line={truncateLine([span(text.slice(0, maxLength))], width)} />;
  const atCursor = graphemeAtCursor(value);
  const before = span(text.slice(Math.max(0, cursor - maxLength), cursor));
  const under = span(atCursor || " ", "cursor");
  const after = span(text.slice(cursor + atCursor.length, cursor + maxLength));
  const from = Math.max(0, before.width + under.width - width);
  return <Spans line={sliceLine([before, under, after], from, from + width)} />;
}

export function Checkbox({ isTicked, isFocused = false }: { isTicked: boolean; isFocused?: boolean }): ReactElement {
  return (
    <Text>
      [<Text style={isFocused ? "cursor" : "plain"}>{isTicked ? "x" : " "}</Text>]
    </Text>
  );
}
