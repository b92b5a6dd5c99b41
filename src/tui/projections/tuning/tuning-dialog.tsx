import { type ReactElement, useMemo } from "react";
import { Dialog } from "../../components/dialog.tsx";
import { Paragraph } from "../../components/paragraph.tsx";
import { Text } from "../../components/text.tsx";
import { useBackend } from "../../contexts/backend.ts";
import { useCommands } from "../../hooks/use-commands.ts";
import { useLive } from "../../hooks/use-live.ts";
import { DIALOG_KEYS } from "../../keys/common-keys.ts";
import { Poll } from "../../stores/poll.ts";
import { errorText } from "../../text/advice.ts";
import { appearanceOf } from "../health.ts";
import { TuningForm } from "./tuning-form.tsx";
import { TuningSampler } from "./tuning-sampler.ts";

const DIALOG_WIDTH = 140;

/**
 * Shows a projection's settings beside live charts. It stays open after a change, so that the user can watch the
 * effect.
 */
export function TuningDialog({ name, onClose }: { name: string; onClose(): void }): ReactElement {
  const { projections } = useBackend();
  const config = useLive(useMemo(() => new Poll(() => projections.config(name), { once: true }), [projections, name]));
  const sampler = useMemo(() => new TuningSampler(projections, name), [projections, name]);
  const status = useLive(sampler.poll).value?.status;
  useCommands(DIALOG_KEYS, { cancel: !config.value && onClose });

  const appearance = status && appearanceOf(status);
  return (
    <Dialog
      title={`Tune ${name}`}
      width={DIALOG_WIDTH}
      position={appearance && <Text style={appearance.style}>{`${appearance.symbol} ${appearance.word}`}</Text>}
    >
      {config.value ? (
        <TuningForm name={name} config={config.value} sampler={sampler} onClose={onClose} />
      ) : config.error === undefined ? (
        <Text style="muted">Loading…</Text>
      ) : (
        <Paragraph style="bad">{errorText(config.error)}</Paragraph>
      )}
    </Dialog>
  );
}
