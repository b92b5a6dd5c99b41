import { type ReactElement, useMemo } from "react";
import { ALL, CATEGORY_PREFIX, isSystemStream } from "../../model/streams/stream-names.ts";
import { formatCount } from "../../model/text/quantities.ts";
import { useArea } from "../components/area.tsx";
import { FilterNote } from "../components/filter-prompt.tsx";
import { NoMatch, Notice } from "../components/notice.tsx";
import { Panel } from "../components/panel.tsx";
import { Table } from "../components/table.tsx";
import { Text } from "../components/text.tsx";
import { useAvailability } from "../contexts/availability.tsx";
import { useBackend } from "../contexts/backend.ts";
import { useClock } from "../hooks/use-clock.ts";
import { useCopy } from "../hooks/use-copy.ts";
import { useLive } from "../hooks/use-live.ts";
import { useSelectedRoute } from "../hooks/use-routes.ts";
import { useWantedRows } from "../hooks/use-wanted-rows.ts";
import type { ListProps } from "../resource.ts";
import { backendStatusStore } from "../stores/backend-status.ts";
import { hasFailed } from "../stores/store.ts";
import { searchProgressText } from "../text/figures.ts";
import { type StreamRoute, tailRoute } from "./routes.ts";
import { streamColumns } from "./stream-columns.ts";
import { createStreamCounts, type StreamRowDetails } from "./stream-counts.ts";
import { ALL_STREAM_ROW, isCategory, type StreamListRow, type StreamNameRow } from "./stream-rows.ts";
import { useOlderNames } from "./use-older-names.ts";
import { useStreamCommands } from "./use-stream-commands.ts";
import { type StreamListView, useStreamRows } from "./use-stream-rows.ts";

const AGE_UPDATE_MS = 20_000;
const CATEGORY_SELECTED_MESSAGE = "This is a category. Press Enter to unfold it, and select a stream.";

/** The rows that a narrow list needs for the reason that streams cannot be listed. */
const REASON_HEIGHT = 8;

/** Returns the stream to show for a row. For a category that is its `$ce-` stream, which links to all its events. */
function streamOf(row: StreamListRow | undefined): string | undefined {
  if (!row || !isCategory(row)) return row?.stream;
  return row.category === "" || isSystemStream(row.category) ? undefined : CATEGORY_PREFIX + row.category;
}

function lacksCount(row: StreamListRow): row is StreamNameRow {
  return !isCategory(row) && row !== ALL_STREAM_ROW && !("events" in row);
}

/** The notice under the list's rows when there are no streams to show. */
function NoStreams({ view, isSearching }: { view: StreamListView; isSearching: boolean }): ReactElement | null {
  const { unavailable } = useAvailability();
  const whyNoList = unavailable["list-streams"];
  if (whyNoList) {
    return (
      <Notice style="warning" advice="/ finds a stream by its whole name.">
        {whyNoList}
      </Notice>
    );
  }
  if (unavailable["list-every-stream"] && !isSearching) {
    return <Notice advice="S searches every stream.">None of the newest matches.</Notice>;
  }
  if (view.filter !== "") return <NoMatch noun="stream" isSearching={isSearching} />;
  if (view.showsSystem || isSearching) return null;
  return <Notice advice={unavailable.write ? undefined : "Press a to append an event."}>No streams yet.</Notice>;
}

export function StreamList({ title, onSelect, onWantedRows }: ListProps<StreamRoute>): ReactElement {
  const backend = useBackend();
  const { width } = useArea();
  const { unavailable } = useAvailability();
  const status = useLive(backendStatusStore(backend)).value;
  const [list, view] = useStreamRows();
  const olderNames = useOlderNames();
  const now = useClock(AGE_UPDATE_MS, view.isRecentFirst);
  const { rows, selected, searched } = list;

  const counts = useMemo(() => createStreamCounts(backend.streams), [backend]);
  const readCounts = useLive(counts.poll, rows.some(lacksCount)).value;
  function detailsOf(row: StreamNameRow): StreamRowDetails {
    if (row === ALL_STREAM_ROW) return { events: status?.events ?? null };
    return "events" in row ? row : (readCounts?.get(row.stream)?.details ?? { events: null });
  }

  const stream = streamOf(selected);
  useSelectedRoute(stream === undefined ? undefined : tailRoute(stream), onSelect);
  const isOnCategory = selected !== undefined && isCategory(selected);
  useStreamCommands(
    hasFailed(list) ? undefined : (stream ?? ALL),
    isOnCategory ? CATEGORY_SELECTED_MESSAGE : undefined,
  );
  useCopy("the stream's name", () => stream);
  function moveTo(index: number): void {
    list.moveTo(index);
    if (list.atEnd && index >= rows.length - 1) olderNames.readPage();
  }

  const isPartial = unavailable["list-every-stream"] !== undefined;
  const listed = rows.filter((row) => row !== ALL_STREAM_ROW);
  const noticeRows = unavailable["list-streams"] ? REASON_HEIGHT : 0;
  useWantedRows(rows.length + noticeRows, list, onWantedRows);
  const isAllListed = list.atStart && list.atEnd && !view.isGrouped;
  const total = isAllListed ? listed.length : view.filter === "" && !view.showsSystem ? status?.streams : undefined;
  const hasTotal = typeof total === "number" && !isPartial && !unavailable["list-streams"];
  const progress = olderNames.progress ?? searchProgressText(searched);
  const remark = progress ?? (view.isRecentFirst && "recent first");
  return (
    <Panel
      title={view.showsSystem ? title.replace("Streams", "System streams") : title}
      badge={hasTotal && formatCount(total)}
      note={
        view.filter !== "" ? (
          <FilterNote text={view.filter} />
        ) : (
          isPartial && !progress && <Text style="warning">newest only; S finds all</Text>
        )
      }
      position={remark && <Text style="muted">{remark}</Text>}
      load={list}
    >
      <Table
        selection={{ ...list, moveTo }}
        columns={streamColumns({ rows, detailsOf, now, width })}
        onVisibleRows={(visible) => counts.watch(visible.filter(lacksCount).map((row) => row.stream))}
      />
      {listed.length === 0 && <NoStreams view={view} isSearching={progress !== undefined} />}
    </Panel>
  );
}
