import type { ReactElement } from "react";
import type { Step, SteppedEvent } from "../../ops/debugger/step.ts";
import { useArea } from "../components/area.tsx";
import { BORDER_SIZE, Panel } from "../components/panel.tsx";
import { type Column, fitted, Table } from "../components/table.tsx";
import { Text } from "../components/text.tsx";
import { clamp } from "../layout.ts";
import { type Span, span } from "../text/line.ts";
import { breakpointText } from "./arrivals.ts";
import { addressText, type DebugState, type DebugViewState, stepNumber } from "./debug-state.ts";

interface QueueRow {
  event: SteppedEvent;
  /** An event that is yet to be stepped has neither. */
  index?: number;
  mark?: Span;
}

const PHASES = { running: "running, at", replaying: "replaying, at", waiting: "waiting for events after" };

const STEP: Column<QueueRow> = {
  align: "right",
  cell: ({ index, mark }) => (index === undefined || !mark ? [] : [span(`${stepNumber(index)} `, "muted"), mark]),
};
const TYPE: Column<QueueRow> = { cell: ({ event }) => [span(event.type)] };
const ADDRESS: Column<QueueRow> = { cell: ({ event }) => [span(addressText(event), "muted")] };

function rowOf({ event, index, fault, skipped }: Step): QueueRow {
  return { event, index, mark: fault ? span("✕", "alarm") : skipped ? span("–", "muted") : span("✓", "good") };
}

/** The events round the current one, which keeps to the middle, and its index among them. */
function queueOf({ earlier, step, upcoming, pause }: DebugViewState, height: number): [QueueRow[], number] {
  const current = pause ? { event: pause.event, index: pause.index, mark: span("▶") } : step && rowOf(step);
  // Line by line, the run may have gone on to an event whose neighbours are not known.
  if (current && pause && pause.index !== step?.index) return [[current], 0];
  const rows = [...earlier.map(rowOf), ...(current ? [current] : []), ...upcoming.map((event) => ({ event }))];
  const top = clamp(earlier.length - ((height - 1) >> 1), 0, rows.length - height);
  return [rows.slice(top, top + height), earlier.length - top];
}

function Activity({ progress, isSlow, breakpoints }: DebugState): ReactElement {
  if (progress) return <Text style="caution">{` ${PHASES[progress.phase]} step ${stepNumber(progress.index)} `}</Text>;
  if (isSlow) return <Text style="caution"> working… </Text>;
  return <Text style="bad">● {breakpoints.map(breakpointText).join(", ")}</Text>;
}

export function QueuePanel({ state }: { state: DebugState }): ReactElement {
  const { width, height } = useArea();
  const { view, startPoint, follows, progress, isSlow, breakpoints } = state;
  const [rows, index] = queueOf(view, height - BORDER_SIZE);
  const extent = startPoint && ` from the ${startPoint}${follows === undefined ? "" : `, only ${follows}`}`;
  return (
    <Panel
      title={
        <>
          Events<Text style="muted">{extent}</Text>
        </>
      }
      note={(progress || isSlow || breakpoints.length > 0) && <Activity {...state} />}
      load={{ isLoaded: startPoint !== undefined || !state.isBusy }}
    >
      <Table
        selection={{ rows, index, keyOf: (row) => rows.indexOf(row) }}
        columns={[fitted(STEP, rows, 16), { ...TYPE, width: clamp(Math.floor(width * 0.35), 8, 28) }, ADDRESS]}
        unfocusedHighlight={view.step || view.pause ? "focused" : "none"}
      />
    </Panel>
  );
}
