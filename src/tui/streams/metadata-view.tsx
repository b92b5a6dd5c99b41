import { type ReactElement, useMemo } from "react";
import { type JsonSection, JsonSections } from "../components/json-sections.tsx";
import { Notice } from "../components/notice.tsx";
import { Panel } from "../components/panel.tsx";
import { useBackend } from "../contexts/backend.ts";
import { useDialogs } from "../contexts/dialogs.ts";
import { useLaunchOptions } from "../contexts/launch-options.ts";
import { useTerminal } from "../contexts/terminal.ts";
import { useCommands } from "../hooks/use-commands.ts";
import { useLive } from "../hooks/use-live.ts";
import { Poll } from "../stores/poll.ts";
import { STREAM_KEYS } from "./keys.ts";
import { editMetadata } from "./stream-writes.ts";

export function MetadataView({ stream }: { stream: string }): ReactElement {
  const { streams } = useBackend();
  const context = { streams, dialogs: useDialogs(), terminal: useTerminal() };
  const isProduction = useLaunchOptions().target?.isProduction === true;
  const poll = useMemo(
    () =>
      new Poll(async (): Promise<JsonSection[]> => {
        const json = await streams.metadata(stream);
        return json === undefined ? [] : [{ title: "Metadata", json }];
      }),
    [streams, stream],
  );
  const metadata = useLive(poll);
  useCommands(STREAM_KEYS, { "edit-metadata": () => editMetadata(context, stream, isProduction) });
  return (
    <Panel title={`Metadata of ${stream}`} load={metadata}>
      {metadata.value?.length ? (
        <JsonSections sections={metadata.value} />
      ) : (
        <Notice advice="Press e to set $maxCount, $maxAge or $tb.">This stream has no metadata.</Notice>
      )}
    </Panel>
  );
}
