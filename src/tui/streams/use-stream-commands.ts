import { ALL, isIndexStream, isSystemStream } from "../../model/streams/stream-names.ts";
import { useBackend } from "../contexts/backend.ts";
import { useDialogs } from "../contexts/dialogs.ts";
import { useNavigate } from "../contexts/navigation.ts";
import { useTerminal } from "../contexts/terminal.ts";
import { useCommands } from "../hooks/use-commands.ts";
import { STREAM_KEYS } from "./keys.ts";
import { metadataRoute } from "./routes.ts";
import { appendEvent, confirmAndDeleteStream } from "./stream-writes.ts";

/**
 * Registers the commands that act on a stream, for any pane in which one is selected. If `disabledReason` is set, it
 * disables all of them except append.
 */
export function useStreamCommands(stream: string | undefined, disabledReason?: string): void {
  const context = { streams: useBackend().streams, dialogs: useDialogs(), terminal: useTerminal() };
  const navigate = useNavigate();
  const reason = disabledReason ?? (stream === ALL && `${ALL} is the whole log. Select a stream.`);
  const disabledCommand = reason && { disabled: reason };
  const disabledForIndex = isIndexStream(stream ?? "") && {
    disabled: `${stream} is written by a system projection, and cannot be deleted.`,
  };
  useCommands(
    STREAM_KEYS,
    stream === undefined
      ? {}
      : {
          append: () => appendEvent(context, isSystemStream(stream) ? "" : stream),
          metadata: disabledCommand || (() => navigate.open(metadataRoute(stream))),
          "delete-stream": disabledCommand || disabledForIndex || (() => confirmAndDeleteStream(context, stream)),
        },
  );
}
