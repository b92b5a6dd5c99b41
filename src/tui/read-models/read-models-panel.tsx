import type { ReactElement } from "react";
import { formatCount } from "../../model/text/quantities.ts";
import type { ReadModelStatus } from "../../ops/read-models/checkpoints.ts";
import { useArea } from "../components/area.tsx";
import { BORDER_SIZE, Panel } from "../components/panel.tsx";
import { type Column, fitColumn, Table } from "../components/table.tsx";
import { Text } from "../components/text.tsx";
import { gap, type Line, span } from "../text/line.ts";
import { formatShortTime } from "../text/times.ts";

/** The largest share of the main column's height that the panel's rows may take. */
const MAX_SHARE = 0.2;
const WIDTH_FOR_DETAILS = 58;
const MAX_FIGURE_WIDTH = 20;

export function readModelsHeight(models: readonly ReadModelStatus[], columnHeight: number): number {
  return models.length === 0 ? 0 : Math.min(models.length, Math.floor(columnHeight * MAX_SHARE)) + BORDER_SIZE;
}

function lagCell({ lag }: ReadModelStatus): Line {
  if (lag === null) return [span("lag unknown", "muted")];
  return [lag === 0 ? span("caught up", "good") : span(`${formatCount(lag)} behind`, "warning")];
}

function columnsOf(rows: readonly ReadModelStatus[], hasDetails: boolean): Column<ReadModelStatus>[] {
  const figure = (cell: Column<ReadModelStatus>["cell"]) => fitColumn({ align: "right", cell }, rows, MAX_FIGURE_WIDTH);
  if (!hasDetails) return [{ cell: ({ name }) => [span(name)] }, figure(lagCell)];
  return [
    { cell: ({ name, source = "" }) => [span(name), gap(2), span(source, "muted")] },
    figure(lagCell),
    figure(({ time }) => [span(formatShortTime(time), "muted")]),
  ];
}

/** Shows the read models with their lag. If they do not all fit, it shows those that are furthest behind. */
export function ReadModelsPanel({
  models,
  error,
}: {
  models: readonly ReadModelStatus[];
  error?: unknown;
}): ReactElement {
  const { width, height } = useArea();
  const furthest = models.toSorted((a, b) => (b.lag ?? 0) - (a.lag ?? 0)).slice(0, height - BORDER_SIZE);
  const rows = models.filter((model) => furthest.includes(model));
  const hidden = models.length - rows.length;
  return (
    <Panel
      title={<Text style="muted">Read models</Text>}
      badge={formatCount(models.length)}
      note={hidden > 0 && <Text style="muted">+{formatCount(hidden)}: estui read-models</Text>}
      load={{ isLoaded: true, error }}
    >
      <Table
        selection={{ rows, keyOf: ({ name }) => name, index: 0 }}
        columns={columnsOf(rows, width >= WIDTH_FOR_DETAILS)}
        unfocusedHighlight="none"
      />
    </Panel>
  );
}
