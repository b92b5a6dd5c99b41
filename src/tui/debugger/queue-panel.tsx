import type { ReactElement } from "react";
import type { Step, SteppedEvent } from "../../ops/debugger/step.ts";
import { useArea } from "../components/area.tsx";
import { BORDER_SIZE, Panel } from "../components/panel.tsx";
import { type Column, fitColumn, Table } from "../components/table.tsx";
import { Text } from "../components/text.tsx";
import { clamp } from "../layout.ts";
import { type Span, span } from "../text/line.ts";
import { addressText, type DebugState, type DebugViewState, formatStepNumber } from "./debug-state.ts";
import { breakpointText } from "./move-end-text.ts";

interface QueueRow {
  event: SteppedEvent;
  /** The step's index. An event that has not been stepped yet has neither `index` nor `mark`. */
  index?: number;
  mark?: Span;
}

const PHASE_LABELS = { running: "running, at", replaying: "replaying, at", waiting: "waiting for events after" };

const STEP: Column<QueueRow> = {
  align: "right",
  cell: ({ index, mark }) => (index === undefined || !mark ? [] : [span(`${formatStepNumber(index)} `, "muted"), mark]),
};
const TYPE: Column<QueueRow> = { cell: ({ event }) => [span(event.type)] };
const ADDRESS: Column<QueueRow> = { cell: ({ event }) => [span(addressText(event), "muted")] };

function rowOf({ event, index, fault, skipped }: Step): QueueRow {
  return { event, index, mark: fault ? span("✕", "alarm") : skipped ? span("–", "muted") : span("✓", "good") };
}

/** Returns the rows that fit, centred on the current event, and the index of the current event among them. */
function visibleQueueRows({ earlier, step, upcoming, pause }: DebugViewState, height: number): [QueueRow[], number] {
  const current = pause ? { event: pause.event, index: pause.index, mark: span("▶") } : step && rowOf(step);
  // Line-by-line stepping may have continued into another event, whose neighbours are not known.
  if (current && pause && pause.index !== step?.index) return [[current], 0];
  const rows = [...earlier.map(rowOf), ...(current ? [current] : []), ...upcoming.map((event) => ({ event }))];
  const top = clamp(earlier.length - ((height - 1) >> 1), 0, rows.length - height);
  return [rows.slice(top, top + height), earlier.length - top];
}

function MoveStatus({ progress, isSlow, breakpoints }: DebugState): ReactElement {
  if (progress)
    return <Text style="caution">{` ${PHASE_LABELS[progress.phase]} step ${formatStepNumber(progress.index)} `}</Text>;
  if (isSlow) return <Text style="caution"> working… </Text>;
  return <Text style="bad">● {breakpoints.map(breakpointText).join(", ")}</Text>;
}

/** Lists the events before and after the current step, with the outcome of each one that has been stepped. */
export function QueuePanel({ state }: { state: DebugState }): ReactElement {
  const { width, height } = useArea();
  const { view, startPoint, followedPartition, progress, isSlow, breakpoints } = state;
  const [rows, index] = visibleQueueRows(view, height - BORDER_SIZE);
  const scopeText =
    startPoint && ` from the ${startPoint}${followedPartition === undefined ? "" : `, only ${followedPartition}`}`;
  return (
    <Panel
      title={
        <>
          Events<Text style="muted">{scopeText}</Text>
        </>
      }
      note={(progress || isSlow || breakpoints.length > 0) && <MoveStatus {...state} />}
      load={{ isLoaded: startPoint !== undefined || !state.isBusy }}
    >
      <Table
        selection={{ rows, index, keyOf: (row) => rows.indexOf(row) }}
        columns={[fitColumn(STEP, rows, 16), { ...TYPE, width: clamp(Math.floor(width * 0.35), 8, 28) }, ADDRESS]}
        unfocusedHighlight={view.step || view.pause ? "focused" : "none"}
      />
    </Panel>
  );
}
