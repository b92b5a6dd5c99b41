import { type ReactElement, useMemo, useState } from "react";
import type { SubscriptionId } from "../../../model/subscriptions/subscription-id.ts";
import { Area, useArea } from "../../components/area.tsx";
import { contentWidth } from "../../components/list-row.tsx";
import { NoMatch } from "../../components/notice.tsx";
import { Table } from "../../components/table.tsx";
import { useAvailability } from "../../contexts/availability.tsx";
import { useBackend } from "../../contexts/backend.ts";
import { useNavigate } from "../../contexts/navigation.ts";
import { useCommandContext } from "../../hooks/use-command-context.ts";
import { useCommands } from "../../hooks/use-commands.ts";
import { useCopy } from "../../hooks/use-copy.ts";
import { useFilter } from "../../hooks/use-filter.tsx";
import { useLive } from "../../hooks/use-live.ts";
import { useSelection } from "../../hooks/use-selection.ts";
import { GLOBAL_KEYS } from "../../keys/common-keys.ts";
import { changeParked } from "../commands/change-parked.ts";
import { PARKED_KEYS, SUBSCRIPTION_KEYS } from "../keys.ts";
import { parkedMessageRoute } from "../routes.ts";
import { type MessagePreview, MessagePreviews } from "./message-previews.ts";
import { HEADING_HEIGHT, ParkedHeading } from "./parked-heading.tsx";
import { parkedLineBuilder } from "./parked-lines.ts";
import { type Folds, keyOfRow, type ParkedRow, parkedRows, type ReasonRow } from "./parked-rows.ts";
import type { ParkedOverview } from "./parked-store.ts";
import { DETAILS_HEIGHT, RowDetails } from "./row-details.tsx";
import { useMarks } from "./use-marks.ts";

const HEIGHT_FOR_DETAILS = 11;
const NO_PREVIEWS: ReadonlyMap<number, MessagePreview> = new Map();

/** Shows parked messages under their reasons, and handles the keys that fold, mark and open them. */
export function ParkedTree({ id, overview }: { id: SubscriptionId; overview: ParkedOverview }): ReactElement {
  const [{ streams }, navigate, context, area] = [useBackend(), useNavigate(), useCommandContext(), useArea()];
  const cannotSelect = useAvailability().unavailable["select-parked"];
  const [filter, setFilter] = useState("");
  const [folds, setFolds] = useState<Folds>({ byKey: new Map() });
  const [reader] = useState(() => new MessagePreviews(streams, id));
  const previews = useLive(reader.poll).value ?? NO_PREVIEWS;

  const hasDetails = area.height >= HEIGHT_FOR_DETAILS;
  const height = area.height - HEADING_HEIGHT - (hasDetails ? DETAILS_HEIGHT : 0);
  const reasons = useMemo(
    () =>
      overview.reasons.filter(({ type, reason }) =>
        `${type ?? "gone"} ${reason}`.toLowerCase().includes(filter.toLowerCase()),
      ),
    [overview.reasons, filter],
  );
  const rows = useMemo(() => parkedRows(reasons, folds, height), [reasons, folds, height]);
  const selection = useSelection(rows, keyOfRow, { followsFirstRow: true });
  const marks = useMarks(reasons);
  const row = selection.selected;
  const branch = typeof row === "number" ? undefined : row;

  function fold({ reason }: ReasonRow, isFolded: boolean): void {
    setFolds({ ...folds, byKey: new Map(folds.byKey).set(reason.key, isFolded) });
  }
  function toggleMark(target: ParkedRow): void {
    if (typeof target !== "number") {
      const { kind, reason, shown } = target;
      marks.toggle(reason.numbers.slice(kind === "rest" ? shown : 0, reason.count));
      return;
    }
    marks.toggle([target]);
    selection.moveTo(selection.index + 1);
  }
  const hasMarks = marks.numbers.length > 0;

  useFilter(filter, setFilter);
  useCopy("the reason", () => (typeof row === "number" ? previews.get(row) : row?.reason)?.reason);
  useCommands(GLOBAL_KEYS, { open: typeof row === "number" && (() => navigate.open(parkedMessageRoute(id, row))) });
  useCommands(PARKED_KEYS, {
    fold: branch?.kind === "reason" && (() => fold(branch, branch.shown > 0)),
    "show-rest": branch?.kind === "rest" && (() => fold(branch, false)),
    "fold-all": () => setFolds({ all: true, byKey: new Map() }),
    "unfold-all": () => setFolds({ all: false, byKey: new Map() }),
    mark: cannotSelect
      ? { disabled: `${cannotSelect} Press r or D to choose the oldest N.` }
      : row !== undefined && (() => toggleMark(row)),
  });
  useCommands(SUBSCRIPTION_KEYS, { "clear-marks": hasMarks && marks.clear });
  // While marks are on the screen, r and D mean them even if the list has the focus.
  useCommands(
    SUBSCRIPTION_KEYS,
    {
      "replay-marked": hasMarks && (() => changeParked(context, id, "replay", { only: marks.numbers })),
      "discard-marked": hasMarks && (() => changeParked(context, id, "discard", { only: marks.numbers })),
    },
    { withoutFocus: true },
  );

  const lineOf = parkedLineBuilder({ reasons, previews, marks }, contentWidth(area.width));
  return (
    <>
      <ParkedHeading overview={overview} marked={marks.numbers.length} filter={filter} />
      <Area height={height}>
        <Table
          selection={selection}
          columns={[{ cell: lineOf }]}
          unfocusedHighlight="none"
          showsPosition
          onVisibleRows={(visible) => reader.watch(visible.filter((each) => typeof each === "number"))}
        />
        {rows.length === 0 && filter !== "" && <NoMatch noun="reason" />}
      </Area>
      {hasDetails && <RowDetails row={row} previews={previews} />}
    </>
  );
}
