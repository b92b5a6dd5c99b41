import { Box } from "ink";
import type { ReactElement, ReactNode } from "react";
import type { Dialogs } from "../contexts/dialogs.ts";
import { type FieldState, type FormOptions, type FormValues, useForm } from "../hooks/use-form.ts";
import { useArea } from "./area.tsx";
import { Dialog } from "./dialog.tsx";
import { Checkbox, TextInput } from "./inputs.tsx";
import { Paragraph } from "./paragraph.tsx";
import { Text } from "./text.tsx";

interface FormProps {
  fields: readonly FieldState[];
  /** Renders a marker before a field's label. */
  renderMarker?(field: FieldState): ReactNode;
  /** Renders a note under a field. */
  renderNote?(field: FieldState): ReactNode;
}

/** Shows the fields of `useForm`, with their labels in one column and their values in another. */
export function Form({ fields, renderMarker, renderNote }: FormProps): ReactElement[] {
  const labelWidth = Math.max(...fields.map(({ label }) => label.length)) + (renderMarker ? 3 : 2);
  const valueWidth = useArea().width - labelWidth;
  return fields.map((field) => {
    const { name, label, hint, choices, value, isFocused } = field;
    return (
      <Box key={name} flexDirection="column" flexShrink={0}>
        <Box>
          <Box width={labelWidth} flexShrink={0}>
            {renderMarker?.(field)}
            <Text style={isFocused ? "title" : "muted"}>{label}</Text>
          </Box>
          {typeof value === "boolean" ? (
            <Text>
              <Checkbox isTicked={value} isFocused={isFocused} /> <Text style="muted">{hint}</Text>
            </Text>
          ) : choices ? (
            <Text>
              <Text style="muted">‹</Text> <Text style={isFocused ? "cursor" : "plain"}>{value.text}</Text>{" "}
              <Text style="muted">›</Text>
            </Text>
          ) : (
            <TextInput value={value} width={valueWidth} isFocused={isFocused} placeholder={hint} />
          )}
        </Box>
        {renderNote?.(field)}
      </Box>
    );
  });
}

const DIALOG_WIDTH = 72;

function FormDialog<Values extends FormValues>(
  props: FormOptions<Values> & { title: string; note?: string },
): ReactElement {
  const { fields, error } = useForm(props);
  return (
    <Dialog title={props.title} width={DIALOG_WIDTH}>
      <Form fields={fields} />
      {props.note && !error && (
        <Box flexDirection="column" marginTop={1} overflow="hidden">
          <Paragraph style="muted">{props.note}</Paragraph>
        </Box>
      )}
      {error && (
        <Box flexDirection="column" marginTop={1} overflow="hidden">
          <Paragraph style="bad">✕ {error}</Paragraph>
        </Box>
      )}
    </Dialog>
  );
}

interface FormDialogOptions<Values extends FormValues, Result>
  extends Pick<FormOptions<Values>, "fields" | "initial" | "firstField"> {
  title: string;
  /** A paragraph under the fields. */
  note?: string;
  /** If this throws, the form stays open, shows the error and keeps everything that was typed. */
  submit(values: Values): Promise<Result>;
}

/** Opens a form in a dialog. Resolves to the result of `submit`, or to undefined if the form was cancelled. */
export function openFormDialog<Values extends FormValues, Result>(
  dialogs: Dialogs,
  { submit, ...form }: FormDialogOptions<Values, Result>,
): Promise<Result | undefined> {
  return dialogs.open<Result | undefined>((close) => (
    <FormDialog {...form} onSubmit={async (values) => close(await submit(values))} onCancel={() => close(undefined)} />
  ));
}
