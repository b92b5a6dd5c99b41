import { useState } from "react";
import { DIALOG_KEYS, TEXT_FIELD_KEYS } from "../keys/common-keys.ts";
import { applyKey, type EditedText, insertText, toEditedText } from "../keys/text-editing.ts";
import { errorText } from "../text/advice.ts";
import { useCommands, useTyping } from "./use-commands.ts";

/** A form's values by field name. A string is shown as a text field, and a boolean as a checkbox. */
export type FormValues = Record<string, string | boolean>;

export interface FieldOptions {
  label: string;
  /** The placeholder of an empty text field, or the text beside a checkbox. */
  hint?: string;
  /** The only values that the field takes. The user steps through them instead of typing. */
  choices?: readonly string[];
  /** Opens the field's text in an external editor, and resolves to the edited text. */
  edit?(text: string): Promise<string>;
}

export interface FormOptions<Values extends FormValues> {
  /** The fields, in the order in which they are shown. */
  fields: Record<keyof Values, FieldOptions>;
  initial: Values;
  firstField?: keyof Values & string;
  /** If this throws, the form shows the error and keeps everything that was typed. */
  onSubmit(values: Values): Promise<void>;
  onCancel(): void;
  onEdit?(): void;
}

export interface FieldState extends FieldOptions {
  name: string;
  value: EditedText | boolean;
  isFocused: boolean;
}

export interface FormState<Values> {
  fields: FieldState[];
  values: Values;
  isBusy: boolean;
  error?: string;
}

const MAX_ERROR_LENGTH = 300;

/** Holds the values and focus of a form, and handles its keys. `Form` renders the result. */
export function useForm<Values extends FormValues>(options: FormOptions<Values>): FormState<Values> {
  const { initial, firstField, onSubmit, onCancel, onEdit } = options;
  const names = Object.keys(options.fields);
  const [index, setIndex] = useState(firstField === undefined ? 0 : names.indexOf(firstField));
  const [edits, setEdits] = useState<Record<string, FieldState["value"]>>({});
  const [{ isBusy, error }, setProgress] = useState<{ isBusy: boolean; error?: string }>({ isBusy: false });

  const fields = Object.entries(options.fields).map(([name, field], at): FieldState => {
    const start = initial[name];
    const value = edits[name] ?? (typeof start === "boolean" ? start : toEditedText(start));
    return { ...field, name, value, isFocused: at === index };
  });
  const values = Object.fromEntries(
    fields.map(({ name, value }) => [name, typeof value === "boolean" ? value : value.text]),
  ) as Values;
  const { name, value, edit, choices } = fields[index] as FieldState;
  const text = typeof value === "boolean" || choices || isBusy ? undefined : value;

  function change(next: FieldState["value"]): void {
    setEdits((earlier) => ({ ...earlier, [name]: next }));
    // Moving the cursor does not clear the error, so that the user can go to the position that it names.
    if (typeof next !== "boolean" && next.text === values[name]) return;
    setProgress({ isBusy: false });
    onEdit?.();
  }

  async function attempt(action: () => Promise<void>): Promise<void> {
    setProgress({ isBusy: true });
    try {
      await action();
      setProgress({ isBusy: false });
    } catch (thrown) {
      setProgress({ isBusy: false, error: errorText(thrown).slice(0, MAX_ERROR_LENGTH) });
    }
  }

  const step = (by: number) => names.length > 1 && (() => setIndex((index + by + names.length) % names.length));
  const choose = (by: number) =>
    choices && (() => change(toEditedText(choices.at((choices.indexOf(String(values[name])) + by) % choices.length))));
  const commands = {
    submit: () => attempt(() => onSubmit(values)),
    cancel: onCancel,
    "next-field": step(1),
    "previous-field": step(-1),
    toggle: typeof value === "boolean" && (() => change(!value)),
    "next-value": choose(1),
    "previous-value": choose(-1),
  };
  useCommands(DIALOG_KEYS, isBusy ? {} : commands);
  useCommands(TEXT_FIELD_KEYS, {
    "edit-field": text && edit && (() => attempt(async () => change(toEditedText(await edit(text.text))))),
  });
  useTyping({
    type: (key) => text && change(applyKey(text, key)),
    paste: (pasted) => text && change(insertText(text, pasted.trim())),
  });
  return { fields, values, isBusy, error };
}
