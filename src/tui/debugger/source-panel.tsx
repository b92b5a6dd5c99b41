import { basename } from "node:path";
import { type ReactElement, useMemo, useState } from "react";
import { useArea } from "../components/area.tsx";
import { CursorView } from "../components/document-view.tsx";
import { contentWidth } from "../components/list-row.tsx";
import { Panel } from "../components/panel.tsx";
import { Text } from "../components/text.tsx";
import { useCommands } from "../hooks/use-commands.ts";
import { useCopy } from "../hooks/use-copy.ts";
import { gap, type Line, span } from "../text/line.ts";
import { colourJavaScript } from "../text/syntax.ts";
import type { DebugSession } from "./debug-session.ts";
import type { DebugState } from "./debug-state.ts";
import { DEBUGGER_KEYS } from "./keys.ts";
import { faultLines } from "./step-lines.ts";

const MESSAGE_INDENT = 2;

interface Props {
  session: DebugSession;
  state: DebugState;
}

/** Shows the source with markers for the handler that ran, the paused or faulting line, and the line breakpoints. */
function AnnotatedSource({ session, state: { view, markedLines } }: Props): ReactElement {
  const width = contentWidth(useArea().width);
  const { source, pause, step, loadFault } = view;
  const code = useMemo(() => colourJavaScript(source), [source]);
  const fault = pause ? undefined : (loadFault ?? step?.fault);
  const faultyLine = fault?.line && Math.min(fault.line, code.length);
  // Line-by-line stepping may have continued into another event, to which the step's handler does not apply.
  const handler = pause && pause.index !== step?.index ? undefined : step?.handler;

  // The fault's message is inserted under the faulting line.
  const message = fault && faultyLine ? faultLines(fault.message, width - MESSAGE_INDENT) : [];
  const messageStart = faultyLine || code.length;
  const lineNumberAt = (row: number): number =>
    row < messageStart ? row + 1 : Math.max(messageStart, row + 1 - message.length);

  function lineAt(row: number): Line {
    const messageRow = message[row - messageStart];
    if (messageRow) return [gap(MESSAGE_INDENT), ...messageRow];
    const number = lineNumberAt(row);
    const digits = String(number).padStart(String(code.length).length);
    const { line = 0, endLine = line } = handler ?? {};
    const paused = number === pause?.line ? span(`▶${digits}`, "caution") : span(` ${digits}`, "muted");
    return [
      span(markedLines.has(number) ? "●" : " ", "bad"),
      number === faultyLine ? span(`✕${digits}`, "alarm") : paused,
      span(number >= line && number <= endLine ? "┃" : " ", "accent"),
      ...(code[number - 1] ?? []),
    ];
  }

  // After each move, the cursor goes to the line at which the move stopped.
  const currentLine = pause?.line ?? faultyLine ?? handler?.line;
  const [cursor, setCursor] = useState({ row: (currentLine ?? 1) - 1, view });
  if (cursor.view !== view) setCursor({ row: currentLine ? currentLine - 1 : cursor.row, view });
  const length = code.length + message.length;
  const row = Math.min(cursor.row, length - 1);
  useCommands(DEBUGGER_KEYS, { "line-breakpoint": () => session.toggleLineBreakpoint(lineNumberAt(row)) });
  return (
    <CursorView
      document={{ length, line: lineAt }}
      cursor={row}
      // After a move, the fault's message or the rest of the handler is scrolled into view too.
      revealThrough={
        row + 1 === currentLine && !pause ? (faultyLine ? row + message.length : (handler?.endLine ?? 1) - 1) : row
      }
      onMove={(to) => setCursor({ row: to, view })}
    />
  );
}

export function SourcePanel({ session, state }: Props): ReactElement {
  const { name, file = "" } = session.debuggee;
  const { source, pause, step } = state.view;
  useCopy("the source", () => source);
  const note = pause ? `paused at line ${pause.line}` : step?.handler && `handler ${step.handler.name}`;
  return (
    <Panel
      title={`Debug ${name ?? basename(file)}`}
      badge={state.isEdited && <Text style="warning">edited</Text>}
      note={note && <Text style="accent">{note}</Text>}
    >
      <AnnotatedSource session={session} state={state} />
    </Panel>
  );
}
