import { Box } from "ink";
import type { ReactElement } from "react";
import {
  CONSUMER_STRATEGIES,
  SUBSCRIPTION_SETTING_EFFECTS,
  SUBSCRIPTION_SETTING_NAMES,
  type SubscriptionConfig,
  type SubscriptionSettingName,
} from "../../../model/subscriptions/subscription-config.ts";
import { useArea } from "../../components/area.tsx";
import { Dialog } from "../../components/dialog.tsx";
import { Form } from "../../components/form.tsx";
import { Paragraph } from "../../components/paragraph.tsx";
import { Text } from "../../components/text.tsx";
import { type FieldOptions, useForm } from "../../hooks/use-form.ts";
import { clamp } from "../../layout.ts";
import { changedSettings, settingValues } from "../../text/settings.ts";
import { settingNote } from "../setting-notes.ts";

const DIALOG_WIDTH = 72;
/** The rows under the fields: a blank one, the focused setting's effect and note, and the warning. */
const FOOTER_HEIGHT = 5;

const FIELDS = Object.fromEntries(
  SUBSCRIPTION_SETTING_NAMES.map((name) => [
    name,
    { label: name, choices: name === "consumerStrategyName" ? CONSUMER_STRATEGIES : undefined },
  ]),
) as Record<SubscriptionSettingName, FieldOptions>;

function changesOf(
  values: Record<SubscriptionSettingName, string | boolean>,
  saved: SubscriptionConfig,
): Partial<SubscriptionConfig> {
  // Advice uses the official Node client's word for no limit.
  const isUnbounded = String(values.maxSubscriberCount).trim() === "unbounded";
  return changedSettings(isUnbounded ? { ...values, maxSubscriberCount: "0" } : values, saved);
}

interface FormProps {
  config: SubscriptionConfig;
  /** Receives the changed settings, which have not been checked. If it throws, the form shows the error. */
  onSubmit(changes: Partial<SubscriptionConfig>): Promise<void>;
  onCancel(): void;
}

function ConfigForm({ config, onSubmit, onCancel }: FormProps): ReactElement {
  const { height } = useArea();
  const { fields, values, error } = useForm({
    fields: FIELDS,
    initial: settingValues(SUBSCRIPTION_SETTING_NAMES, config),
    onSubmit: (submitted) => onSubmit(changesOf(submitted, config)),
    onCancel,
  });
  const changes = changesOf(values, config);
  const index = fields.findIndex(({ isFocused }) => isFocused);
  const focused = fields[index]?.name as SubscriptionSettingName;
  // In a small window the fields scroll, with the one after the focused field in view.
  const count = Math.min(fields.length, height - FOOTER_HEIGHT);
  const top = clamp(index + 2 - count, 0, fields.length - count);
  return (
    <>
      <Form
        fields={fields.slice(top, top + count)}
        renderMarker={({ name }) => <Text style="keyword">{name in changes ? "*" : " "}</Text>}
      />
      <Box flexDirection="column" marginTop={1} height={FOOTER_HEIGHT - 2} flexShrink={0} overflow="hidden">
        {error ? (
          <Paragraph style="bad">✕ {error}</Paragraph>
        ) : (
          <Paragraph style="muted">{`${SUBSCRIPTION_SETTING_EFFECTS[focused]}. ${settingNote(focused)}`}</Paragraph>
        )}
      </Box>
      <Text style="warning">! An update drops the group's consumers.</Text>
    </>
  );
}

export function ConfigDialog({ title, ...form }: FormProps & { title: string }): ReactElement {
  return (
    <Dialog title={title} width={DIALOG_WIDTH}>
      <ConfigForm {...form} />
    </Dialog>
  );
}
