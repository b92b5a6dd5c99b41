import { ALL, isIndexStream, isSystemStream } from "../../model/streams/stream-names.ts";
import { useBackend } from "../contexts/backend.ts";
import { useDialogs } from "../contexts/dialogs.ts";
import { useNavigate } from "../contexts/navigation.ts";
import { useTerminal } from "../contexts/terminal.ts";
import { useCommands } from "../hooks/use-commands.ts";
import { STREAM_KEYS } from "./keys.ts";
import { metadataRoute } from "./routes.ts";
import { appendEvent, deleteStream } from "./stream-writes.ts";

/** The keys that act on a stream, for any pane in which one is selected. `whyNot` turns off all but append. */
export function useStreamCommands(stream: string | undefined, whyNot?: string): void {
  const context = { streams: useBackend().streams, dialogs: useDialogs(), terminal: useTerminal() };
  const navigate = useNavigate();
  const reason = whyNot ?? (stream === ALL && `${ALL} is the whole log. Select a stream.`);
  const notOneStream = reason && { off: reason };
  const index = isIndexStream(stream ?? "") && {
    off: `${stream} is kept by a system projection, and cannot be deleted.`,
  };
  useCommands(
    STREAM_KEYS,
    stream === undefined
      ? {}
      : {
          append: () => appendEvent(context, isSystemStream(stream) ? "" : stream),
          metadata: notOneStream || (() => navigate.open(metadataRoute(stream))),
          "delete-stream": notOneStream || index || (() => deleteStream(context, stream)),
        },
  );
}
