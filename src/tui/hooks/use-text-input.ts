import { useState } from "react";
import { applyKey, type EditedText, insertText, toEditedText } from "../keys/text-editing.ts";
import { useTyping } from "./use-commands.ts";

/** Holds the text that is typed or pasted into a dialog that has a single input. */
export function useTextInput(initial = "", onChange?: (text: string) => void): EditedText {
  const [edited, setEdited] = useState(toEditedText(initial));
  const change = (next: EditedText): void => {
    setEdited(next);
    if (next.text !== edited.text) onChange?.(next.text);
  };
  useTyping({
    type: (key) => change(applyKey(edited, key)),
    paste: (text) => change(insertText(edited, text.trim())),
  });
  return edited;
}
