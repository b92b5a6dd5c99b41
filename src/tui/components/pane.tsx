import type { ReactElement, ReactNode } from "react";
import { ErrorBoundary, type FallbackProps } from "react-error-boundary";
import { messageOf } from "../../model/errors.ts";
import { FocusContext } from "../contexts/focus.tsx";
import { useCommands } from "../hooks/use-commands.ts";
import { GLOBAL_KEYS } from "../keys/common-keys.ts";
import type { Size } from "../layout.ts";
import { Area } from "./area.tsx";
import { Notice } from "./notice.tsx";
import { Panel } from "./panel.tsx";
import { Text } from "./text.tsx";

const MAX_ERROR_LENGTH = 500;

export function formatRenderError(error: unknown): string {
  return `✕ This could not be shown: ${messageOf(error).slice(0, MAX_ERROR_LENGTH)}`;
}

function FailedPanel({ title, error, resetErrorBoundary }: FallbackProps & { title?: string }): ReactElement {
  useCommands(GLOBAL_KEYS, { retry: () => resetErrorBoundary() });
  return (
    <Panel title={title} badge={<Text style="alarm">✕ error</Text>}>
      <Notice style="bad" advice="Enter in this pane tries again. The other panes still work.">
        {formatRenderError(error)}
      </Notice>
    </Panel>
  );
}

interface Props extends Partial<Size> {
  isFocused: boolean;
  /** The title to show if the content throws. */
  title?: string;
  /** When this value changes, content that has thrown is rendered again. */
  resetKey?: unknown;
  /** Mounted with the error message, to handle keys that the failed content would have handled. */
  fallbackCommands?: ReactNode;
  children: ReactNode;
}

/** A part of the screen that can have the focus. It is an error boundary, so a render error affects only this pane. */
export function Pane({ isFocused, title, resetKey, fallbackCommands, children, ...size }: Props): ReactElement {
  return (
    <FocusContext value={isFocused}>
      <Area {...size}>
        <ErrorBoundary
          resetKeys={[resetKey]}
          fallbackRender={(failure) => (
            <>
              <FailedPanel title={title} {...failure} />
              {fallbackCommands}
            </>
          )}
        >
          {children}
        </ErrorBoundary>
      </Area>
    </FocusContext>
  );
}

/** The error boundary for a component that is one line tall, such as the header. */
export function LineBoundary({ children }: { children: ReactNode }): ReactElement {
  return (
    <ErrorBoundary fallbackRender={({ error }) => <Text style="bad">{formatRenderError(error)}</Text>}>
      {children}
    </ErrorBoundary>
  );
}
