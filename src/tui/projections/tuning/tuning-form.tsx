import { Box } from "ink";
import { type ReactElement, useState } from "react";
import { EstuiError } from "../../../model/errors.ts";
import {
  checkConfig,
  DEFAULT_CONFIG,
  type ProjectionConfig,
  SETTING_NAMES,
  type SettingName,
} from "../../../model/projections/projection-config.ts";
import { phaseOf } from "../../../model/projections/projection-status.ts";
import { changeConfig } from "../../../ops/projections/change-config.ts";
import { Area, useArea } from "../../components/area.tsx";
import { askConfirmation } from "../../components/confirm.tsx";
import { Form } from "../../components/form.tsx";
import { Paragraph } from "../../components/paragraph.tsx";
import { Text } from "../../components/text.tsx";
import { useLaunchOptions } from "../../contexts/launch-options.ts";
import { useCommandContext } from "../../hooks/use-command-context.ts";
import { type FieldOptions, type FieldState, useForm } from "../../hooks/use-form.ts";
import { useLive } from "../../hooks/use-live.ts";
import type { Size } from "../../layout.ts";
import { errorText } from "../../text/advice.ts";
import { changedSettings, changesText, settingNoteText, settingValues } from "../../text/settings.ts";
import type { Style } from "../../text/theme.ts";
import { SETTING_NOTES } from "./setting-notes.ts";
import { TuningCharts } from "./tuning-charts.tsx";
import type { TuningSampler } from "./tuning-sampler.ts";

/**
 * From this size up, every setting has its note under it. In a smaller dialog, only the focused setting's note is
 * shown.
 */
const SIZE_FOR_NOTES: Size = { width: 116, height: 23 };
/** Below this height no note is shown, to leave room for the status message. */
const HEIGHT_FOR_ONE_NOTE = 14;
const FORM_WIDTH = 47;
const FORM_WIDTH_WITH_NOTES = 82;
const GUTTER = 2;

const FIELDS = Object.fromEntries(SETTING_NAMES.map((name) => [name, { label: name }])) as Record<
  SettingName,
  FieldOptions
>;

type StatusMessage = [text: string, style: Style];

function noteOf({ name }: FieldState): string {
  return settingNoteText(DEFAULT_CONFIG[name as SettingName], SETTING_NOTES[name as SettingName]);
}

interface Props {
  name: string;
  config: ProjectionConfig;
  sampler: TuningSampler;
  onClose(): void;
}

export function TuningForm({ name, config, sampler, onClose }: Props): ReactElement {
  const { backend, dialogs, messages } = useCommandContext();
  const isProduction = useLaunchOptions().target?.isProduction;
  const { width, height } = useArea();
  const samples = useLive(sampler.poll);
  const [saved, setSaved] = useState(config);
  const [outcome, setOutcome] = useState<StatusMessage>();

  async function apply(values: Record<SettingName, string | boolean>): Promise<void> {
    const changes = changedSettings(values, saved);
    const listed = changesText(changes);
    if (listed === "") return setOutcome(["Nothing has been changed.", "plain"]);
    checkConfig({ ...saved, ...changes });
    const paragraphs = [`This sets ${listed}. If it is running, it is stopped for that and started again.`];
    if (isProduction && !(await askConfirmation(dialogs, `Tune ${name}?`, { paragraphs }, [name]))) {
      throw new EstuiError("refused", "Nothing was changed.");
    }
    await changeConfig(backend.projections, name, changes, { restart: true });
    messages.addToHistory("done", `Tuned ${name}: set ${listed}.`);
    setSaved({ ...saved, ...changes });
    setOutcome([`▲ Set ${listed}.`, "good"]);
    sampler.mark();
  }
  const form = useForm({
    fields: FIELDS,
    initial: settingValues(SETTING_NAMES, config),
    onSubmit: apply,
    onCancel: onClose,
    onEdit: () => setOutcome(undefined),
  });

  function statusLine(): StatusMessage {
    if (form.isBusy) return ["Applying…", "muted"];
    if (form.error) return [`✕ ${form.error}`, "bad"];
    if (outcome) return outcome;
    if (samples.error !== undefined)
      return [`The charts are not being updated: ${errorText(samples.error)}`, "warning"];
    const isRunning = samples.value && phaseOf(samples.value.status.status) === "running";
    const action = isRunning ? "stops it, applies the changes and starts it again" : "applies the changes";
    return [`Enter ${action}. ▲ marks each.`, "plain"];
  }

  const [statusText, statusStyle] = statusLine();
  const changes = changedSettings(form.values, saved);
  const showsAllNotes = width >= SIZE_FOR_NOTES.width && height >= SIZE_FOR_NOTES.height;
  const formWidth = showsAllNotes ? FORM_WIDTH_WITH_NOTES : FORM_WIDTH;
  const focused = form.fields.find(({ isFocused }) => isFocused);
  return (
    <>
      <Box columnGap={GUTTER} flexShrink={0}>
        <Area width={formWidth} fitsContent>
          <Form
            fields={form.fields}
            renderMarker={(field) => <Text style="keyword">{field.name in changes ? "*" : " "}</Text>}
            renderNote={(field) => showsAllNotes && <Text style="muted">{`   ${noteOf(field)}`}</Text>}
          />
        </Area>
        <TuningCharts
          history={samples.value?.history ?? []}
          width={width - formWidth - GUTTER}
          chartHeight={showsAllNotes ? 3 : 1}
        />
      </Box>
      {height >= HEIGHT_FOR_ONE_NOTE && (
        <Box flexDirection="column" marginTop={1} minHeight={showsAllNotes ? 0 : 2}>
          {!showsAllNotes && focused && <Paragraph style="muted">{noteOf(focused)}</Paragraph>}
        </Box>
      )}
      <Box flexDirection="column" overflow="hidden">
        <Paragraph style={statusStyle}>{statusText}</Paragraph>
      </Box>
    </>
  );
}
