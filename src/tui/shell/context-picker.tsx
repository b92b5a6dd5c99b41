import { useCallback } from "react";
import { EstuiError } from "../../model/errors.ts";
import type { Choice } from "../components/choices.ts";
import { Picker } from "../components/picker.tsx";
import { useDialogs } from "../contexts/dialogs.ts";
import { useExit } from "../contexts/exit.ts";
import { useLaunchOptions } from "../contexts/launch-options.ts";
import type { Command } from "../keys/commands.ts";

/** Returns a function that lists the saved contexts as picker choices, with `prefix` before each name. */
export function useContextChoices(): (prefix: string) => Promise<Choice[]> {
  const { contexts, target } = useLaunchOptions();
  const exit = useExit();
  return useCallback(
    async (prefix) =>
      ((await contexts?.list()) ?? []).map(({ name, description }) => ({
        text: prefix + name,
        remark: name === target?.name ? `(open) ${description}` : description,
        choose: () => exit.switchTo(name),
      })),
    [contexts, target, exit],
  );
}

export function useContextPicker(): Command {
  const [dialogs, contextChoices] = [useDialogs(), useContextChoices()];
  if (!useLaunchOptions().contexts) return { disabled: "This console cannot switch to a context." };
  return async () => {
    const choices = await contextChoices("");
    if (choices.length === 0)
      throw new EstuiError("not-found", "There are no contexts. Save one with estui context add.");
    await dialogs.open((close) => <Picker title="Contexts" choices={choices} onClose={close} />);
  };
}
