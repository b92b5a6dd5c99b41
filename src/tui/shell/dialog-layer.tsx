import { Box } from "ink";
import type { ReactElement } from "react";
import { ErrorBoundary } from "react-error-boundary";
import { Area, useArea } from "../components/area.tsx";
import { Dialog } from "../components/dialog.tsx";
import { KeepAlive } from "../components/keep-alive.tsx";
import { formatRenderError } from "../components/pane.tsx";
import { Paragraph } from "../components/paragraph.tsx";
import { useDialogs } from "../contexts/dialogs.ts";
import { useCommands } from "../hooks/use-commands.ts";
import { PollPriorityContext } from "../hooks/use-live.ts";
import { useObservable } from "../hooks/use-observable.ts";
import { DIALOG_KEYS } from "../keys/common-keys.ts";
import { bodySize } from "../layout.ts";

const FAILED_DIALOG_WIDTH = 58;

function FailedDialog({ error, onClose }: { error: unknown; onClose(): void }): ReactElement {
  useCommands(DIALOG_KEYS, { close: onClose });
  return (
    <Dialog title="Error" style="alarm" width={FAILED_DIALOG_WIDTH}>
      <Paragraph style="bad">{formatRenderError(error)}</Paragraph>
    </Dialog>
  );
}

/** Shows the topmost dialog over the panes. Those under it keep their state. */
export function DialogLayer(): ReactElement {
  const stack = useObservable(useDialogs().stack);
  const body = bodySize(useArea());
  return (
    <Box position="absolute" top={1}>
      <Area {...body}>
        {stack.map(({ id, element, cancel }, index) => (
          <KeepAlive key={id} isShown={index === stack.length - 1}>
            <ErrorBoundary fallbackRender={({ error }) => <FailedDialog error={error} onClose={cancel} />}>
              <PollPriorityContext value>{element}</PollPriorityContext>
            </ErrorBoundary>
          </KeepAlive>
        ))}
      </Area>
    </Box>
  );
}
