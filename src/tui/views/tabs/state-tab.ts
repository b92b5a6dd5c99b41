import type { PartitionState, Projections } from "../../../model/backend.ts";
import { formatBytes } from "../../../model/quantities.ts";
import { motionCommands } from "../../keys/commands.ts";
import { PREVIEW_LENGTH } from "../../models/event-row.ts";
import { PagedList } from "../../models/paged-list.ts";
import { span } from "../../text/line.ts";
import { colourJson } from "../../text/syntax.ts";
import { noticeUnlessLoaded } from "../../widgets/notice.ts";
import { type Column, drawTable, sized } from "../../widgets/table.ts";
import { stateView } from "../state-view.ts";
import type { Go } from "../view.ts";
import type { Tab } from "./tab.ts";

function columnsOf(rows: readonly PartitionState[], width: number): Column<PartitionState>[] {
  const name = ({ partition }: PartitionState) => [partition === "" ? span("(root)", "muted") : span(partition)];
  const size = ({ state = "" }: PartitionState) => [span(formatBytes(Buffer.byteLength(state)), "muted")];
  return [
    sized({ title: "PARTITION", cell: name }, rows, width >> 1),
    ...(width < 70 ? [] : [{ title: "SIZE", width: 9, align: "right", cell: size } as const]),
    { title: "STATE", width: "rest", cell: ({ state = "" }) => colourJson(state.slice(0, PREVIEW_LENGTH)) },
  ];
}

/** The one state of a projection, or the list of its partitions when it has them. */
export function stateTab(projections: Projections, go: Go, name: string): Tab {
  const root = stateView(projections, name);
  const paged = new PagedList<PartitionState>({
    keyOf: ({ partition }) => partition,
    page: (options) => projections.partitions(name, options),
  });
  const { list, poll } = paged;
  const showsRoot = () => poll.isLoaded && list.rows.every(({ partition }) => partition === "");
  return {
    feeds: () => (showsRoot() ? [poll, ...root.feeds()] : [poll]),
    copy() {
      const text = list.selected?.state;
      return showsRoot() || text === undefined ? root.copy?.() : { what: "the partition's state", text };
    },
    commands() {
      if (showsRoot()) return root.commands();
      const partition = list.selected?.partition;
      return {
        ...motionCommands((motion) => paged.move(motion)),
        ...(partition !== undefined && { open: () => go({ kind: "partition", name, partition }) }),
      };
    },
    draw(pane) {
      const { size, isFocused } = pane;
      const lines = noticeUnlessLoaded(size, poll);
      if (lines) return { lines };
      if (showsRoot()) return root.draw(pane);
      return { lines: drawTable(list, columnsOf(list.rows, size.width), size, isFocused ? "focused" : "none") };
    },
  };
}
