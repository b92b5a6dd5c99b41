import { type ReactElement, useMemo } from "react";
import type { EmittedStream, Projections } from "../../../model/projections/projections.ts";
import { formatCount } from "../../../model/text/quantities.ts";
import { BorderLabels } from "../../components/frame.tsx";
import { Notice } from "../../components/notice.tsx";
import { type Column, fitColumn, Table } from "../../components/table.tsx";
import { Text } from "../../components/text.tsx";
import { WhenLoaded } from "../../components/when-loaded.tsx";
import { useAvailability } from "../../contexts/availability.tsx";
import { useBackend } from "../../contexts/backend.ts";
import { useNavigate } from "../../contexts/navigation.ts";
import { useCommands } from "../../hooks/use-commands.ts";
import { useCopy } from "../../hooks/use-copy.ts";
import { usePagedList } from "../../hooks/use-paged-list.ts";
import { GLOBAL_KEYS } from "../../keys/common-keys.ts";
import type { PagedSource } from "../../stores/paged-list.ts";
import { tailRoute } from "../../streams/routes.ts";
import { span } from "../../text/line.ts";
import { formatShortTime } from "../../text/times.ts";
import type { TabProps } from "./tab-props.ts";

const STREAM: Column<EmittedStream> = { title: "STREAM", cell: ({ stream }) => [span(stream)] };
const EVENTS: Column<EmittedStream> = {
  title: "EVENTS",
  align: "right",
  cell: (row) => [span(formatCount(row.events))],
};
const WRITTEN: Column<EmittedStream> = {
  title: "WRITTEN",
  align: "right",
  cell: ({ lastWrite }) => [span(formatShortTime(lastWrite), "muted")],
};

function emittedRows(projections: Projections, name: string): PagedSource<EmittedStream> {
  return {
    keyOf: ({ stream }) => stream,
    page: ({ from, ...page }) => projections.emitted(name, { ...page, after: from?.stream }),
  };
}

export function EmittedTab({ projection: { name } }: TabProps): ReactElement {
  const { projections } = useBackend();
  const navigate = useNavigate();
  const mayBePartial = useAvailability().unavailable["list-every-emitted"] !== undefined;
  const list = usePagedList(useMemo(() => emittedRows(projections, name), [projections, name]));
  const { rows, selected } = list;
  useCopy("the stream's name", () => selected?.stream);
  useCommands(GLOBAL_KEYS, { open: selected && (() => navigate.open(tailRoute(selected.stream))) });
  return (
    <WhenLoaded state={list}>
      {rows.length === 0 ? (
        <Notice advice="Streams that it writes with emit or linkTo are listed here.">Nothing emitted.</Notice>
      ) : (
        <Table
          selection={list}
          columns={[STREAM, fitColumn(EVENTS, rows, 13), fitColumn(WRITTEN, rows, 10)]}
          unfocusedHighlight="none"
        />
      )}
      {mayBePartial && <BorderLabels edge="bottom" left={<Text style="warning">may be partial; ? says why</Text>} />}
    </WhenLoaded>
  );
}
