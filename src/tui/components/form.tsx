import { Box } from "ink";
import type { ReactElement, ReactNode } from "react";
import type { Dialogs } from "../contexts/dialogs.ts";
import { type FieldState, type FormOptions, type FormValues, useForm } from "../hooks/use-form.ts";
import { inKeys } from "../text/remedies.ts";
import { useArea } from "./area.tsx";
import { Dialog } from "./dialog.tsx";
import { Checkbox, TextInput } from "./inputs.tsx";
import { Paragraph } from "./paragraph.tsx";
import { Text } from "./text.tsx";

interface FormProps {
  fields: readonly FieldState[];
  /** What stands before a field's label, and under the field. */
  markOf?(field: FieldState): ReactNode;
  noteOf?(field: FieldState): ReactNode;
}

/** The fields of `useForm`, with their labels in one column and their values in another. */
export function Form({ fields, markOf, noteOf }: FormProps): ReactElement[] {
  const labelWidth = Math.max(...fields.map(({ label }) => label.length)) + (markOf ? 3 : 2);
  const valueWidth = useArea().width - labelWidth;
  return fields.map((field) => {
    const { name, label, hint, value, isFocused } = field;
    return (
      <Box key={name} flexDirection="column" flexShrink={0}>
        <Box>
          <Box width={labelWidth} flexShrink={0}>
            {markOf?.(field)}
            <Text style={isFocused ? "title" : "muted"}>{label}</Text>
          </Box>
          {typeof value === "boolean" ? (
            <Text>
              <Checkbox isTicked={value} isFocused={isFocused} /> <Text style="muted">{hint}</Text>
            </Text>
          ) : (
            <TextInput value={value} width={valueWidth} isFocused={isFocused} placeholder={hint} />
          )}
        </Box>
        {noteOf?.(field)}
      </Box>
    );
  });
}

const DIALOG_WIDTH = 72;

function FormDialog<Values extends FormValues>(props: FormOptions<Values> & { title: string }): ReactElement {
  const { fields, error } = useForm(props);
  return (
    <Dialog title={props.title} width={DIALOG_WIDTH}>
      <Form fields={fields} />
      {error && (
        <Box flexDirection="column" marginTop={1} overflow="hidden">
          <Paragraph style="bad">✕ {inKeys(error)}</Paragraph>
        </Box>
      )}
    </Dialog>
  );
}

interface FillInOptions<Values extends FormValues, Result>
  extends Pick<FormOptions<Values>, "fields" | "initial" | "firstField"> {
  title: string;
  /** When it throws, the form stays open with the error and with everything that was typed. */
  submit(values: Values): Promise<Result>;
}

/** Opens a form in a dialog. Gives what `submit` gave, or undefined when the form was cancelled. */
export function fillIn<Values extends FormValues, Result>(
  dialogs: Dialogs,
  { submit, ...form }: FillInOptions<Values, Result>,
): Promise<Result | undefined> {
  return dialogs.open<Result | undefined>((close) => (
    <FormDialog {...form} onSubmit={async (values) => close(await submit(values))} onCancel={() => close(undefined)} />
  ));
}
