import type { EmittedStream, Projections } from "../../../model/backend.ts";
import { formatCount } from "../../../model/quantities.ts";
import { motionCommands } from "../../keys/commands.ts";
import type { Overview } from "../../models/overview.ts";
import { PagedList } from "../../models/paged-list.ts";
import { span } from "../../text/line.ts";
import { shortTime } from "../../text/times.ts";
import { notice, noticeUnlessLoaded } from "../../widgets/notice.ts";
import { type Column, drawTable, sized } from "../../widgets/table.ts";
import type { Go } from "../view.ts";
import type { Tab } from "./tab.ts";

function columnsOf(rows: readonly EmittedStream[]): Column<EmittedStream>[] {
  return [
    { title: "STREAM", width: "rest", cell: ({ stream }) => [span(stream)] },
    sized({ title: "EVENTS", align: "right", cell: ({ events }) => [span(formatCount(events))] }, rows, 13),
    sized({ title: "WRITTEN", align: "right", cell: (row) => [span(shortTime(row.lastWrite), "muted")] }, rows, 10),
  ];
}

export function emittedTab(projections: Projections, overview: Overview, go: Go, name: string): Tab {
  const paged = new PagedList<EmittedStream>({
    keyOf: ({ stream }) => stream,
    page: (options) => projections.emitted(name, options),
  });
  const { list, poll } = paged;
  return {
    feeds: () => [poll],
    copy: () => list.selected && { what: "the stream's name", text: list.selected.stream },
    commands() {
      const stream = list.selected?.stream;
      return {
        ...motionCommands((motion) => paged.move(motion)),
        ...(stream !== undefined && { open: () => go({ kind: "stream", stream }) }),
      };
    },
    draw: ({ size, isFocused }) => ({
      note: overview.unavailable["list-every-emitted"] ? [span("may be partial; ? says why", "warning")] : undefined,
      lines:
        noticeUnlessLoaded(size, poll) ??
        (list.rows.length === 0
          ? notice(size, "Nothing emitted.", "Streams that it writes with emit or linkTo are listed here.")
          : drawTable(list, columnsOf(list.rows), size, isFocused ? "focused" : "none")),
    }),
  };
}
