import { type ReactElement, useMemo } from "react";
import { messageOf } from "../../../model/errors.ts";
import { Dialog } from "../../components/dialog.tsx";
import { Paragraph } from "../../components/paragraph.tsx";
import { Text } from "../../components/text.tsx";
import { useBackend } from "../../contexts/backend.ts";
import { useCommands } from "../../hooks/use-commands.ts";
import { useLive } from "../../hooks/use-live.ts";
import { DIALOG_KEYS } from "../../keys/common-keys.ts";
import { Poll } from "../../stores/poll.ts";
import { lookOf } from "../health.ts";
import { Readings } from "./readings.ts";
import { TuningForm } from "./tuning-form.tsx";

const DIALOG_WIDTH = 140;

/** A projection's settings beside live charts. It stays open after a change, so that the effect can be watched. */
export function TuningDialog({ name, onClose }: { name: string; onClose(): void }): ReactElement {
  const { projections } = useBackend();
  const config = useLive(useMemo(() => new Poll(() => projections.config(name), { once: true }), [projections, name]));
  const readings = useMemo(() => new Readings(projections, name), [projections, name]);
  const status = useLive(readings.poll).value?.status;
  useCommands(DIALOG_KEYS, { cancel: !config.value && onClose });

  const look = status && lookOf(status);
  return (
    <Dialog
      title={`Tune ${name}`}
      width={DIALOG_WIDTH}
      position={look && <Text style={look.style}>{`${look.symbol} ${look.word}`}</Text>}
    >
      {config.value ? (
        <TuningForm name={name} config={config.value} readings={readings} onClose={onClose} />
      ) : config.error === undefined ? (
        <Text style="muted">Loading…</Text>
      ) : (
        <Paragraph style="bad">{messageOf(config.error)}</Paragraph>
      )}
    </Dialog>
  );
}
