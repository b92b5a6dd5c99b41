import type { ReactElement } from "react";
import { type EditedText, graphemeAtCursor } from "../keys/text-editing.ts";
import { slice, span, truncate } from "../text/line.ts";
import { Spans, Text } from "./text.tsx";

interface TextInputProps {
  value: EditedText;
  width: number;
  isFocused?: boolean;
  placeholder?: string;
}

/** One line of text, scrolled so that the cursor is in sight. */
export function TextInput({ value, width, isFocused = true, placeholder }: TextInputProps): ReactElement {
  const { text, cursor } = value;
  if (text === "" && placeholder) {
    const first = span(placeholder.charAt(0), isFocused ? "cursor" : "muted");
    return <Spans line={[first, span(placeholder.slice(1), "muted")]} />;
  }
  // No more of a long value is looked at than could be shown.
  const reach = 2 * width;
  if (!isFocused) return <Spans line={truncate([span(text.slice(0, reach))], width)} />;
  const atCursor = graphemeAtCursor(value);
  const before = span(text.slice(Math.max(0, cursor - reach), cursor));
  const under = span(atCursor || " ", "cursor");
  const after = span(text.slice(cursor + atCursor.length, cursor + reach));
  const from = Math.max(0, before.width + under.width - width);
  return <Spans line={slice([before, under, after], from, from + width)} />;
}

export function Checkbox({ isTicked, isFocused = false }: { isTicked: boolean; isFocused?: boolean }): ReactElement {
  return (
    <Text>
      [<Text style={isFocused ? "cursor" : "plain"}>{isTicked ? "x" : " "}</Text>]
    </Text>
  );
}
