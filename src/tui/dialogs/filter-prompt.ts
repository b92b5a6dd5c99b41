import { span } from "../text/line.ts";
import type { Filter } from "../views/view.ts";
import { TextInput } from "../widgets/text-input.ts";
import type { Dialog } from "./dialogs.ts";

/** Filters as it is typed into. */
export function filterPrompt(filter: Filter, close: () => void): Dialog {
  const input = new TextInput(filter.text);
  const change = (edit: () => void) => {
    const before = input.value;
    edit();
    if (input.value !== before) filter.set(input.value);
  };
  return {
    width: "prompt",
    draw: ({ width }) => ({ title: "", lines: [[span("/", "title"), ...input.draw(width - 1)]] }),
    type: (key) => change(() => input.press(key)),
    paste: (text) => change(() => input.insert(text.trim())),
    commands: () => ({
      submit: close,
      cancel() {
        if (input.value !== "") filter.set("");
        close();
      },
    }),
  };
}
