import type { PartitionState, Projections, SearchPause } from "../../../model/backend.ts";
import { hasCode } from "../../../model/errors.ts";
import { formatBytes } from "../../../model/quantities.ts";
import { bytesOf, textOf } from "../../../model/text.ts";
import type { Dialogs } from "../../dialogs/dialogs.ts";
import { fillIn, TextField } from "../../dialogs/form.ts";
import { motionCommands } from "../../keys/commands.ts";
import { PREVIEW_LENGTH } from "../../models/event-row.ts";
import { PagedList } from "../../models/paged-list.ts";
import { gap, type Line, span, wrap } from "../../text/line.ts";
import { inKeys } from "../../text/remedies.ts";
import { colourJson } from "../../text/syntax.ts";
import { noMatch, noticeUnlessLoaded } from "../../widgets/notice.ts";
import { type Column, drawTable, sized } from "../../widgets/table.ts";
import { filterNote, searchNote } from "../labels.ts";
import { stateView } from "../state-view.ts";
import type { Go } from "../view.ts";
import type { Tab } from "./tab.ts";

/** Not the whole state, so that neither memory nor a frame depends on the states' size. */
interface PartitionRow extends SearchPause {
  partition: string;
  bytes: number;
  preview: string;
}

function rowOf({ partition, state = "", searched }: PartitionState & SearchPause): PartitionRow {
  // Through bytes, because a slice would keep the whole text alive.
  const preview = textOf(bytesOf(state.slice(0, PREVIEW_LENGTH)));
  return { partition, searched, bytes: Buffer.byteLength(state), preview };
}

function columnsOf(rows: readonly PartitionRow[], width: number): Column<PartitionRow>[] {
  const name = ({ partition }: PartitionRow) => [partition === "" ? span("(root)", "muted") : span(partition)];
  const size = ({ bytes }: PartitionRow) => [span(formatBytes(bytes), "muted")];
  return [
    sized({ title: "PARTITION", cell: name }, rows, width >> 1),
    sized({ title: "SIZE", align: "right", cell: size }, rows, 10),
    { title: "STATE", width: "rest", cell: ({ preview }, cells) => colourJson(preview, cells) },
  ];
}

function explanation(reason: string, width: number): Line[] {
  return [...wrap([span(inKeys(reason), "warning")], width - 2).map((line) => [gap(1), ...line]), []];
}

/** The one state of a projection, or the list of its partitions when it has them. */
export function stateTab(projections: Projections, dialogs: Dialogs, go: Go, name: string): Tab {
  const root = stateView(projections, name);
  /** Why the partitions cannot be listed, where they cannot. */
  let unlisted: string | undefined;
  let text = "";
  const query = (filter?: string): PagedList<PartitionRow> =>
    new PagedList<PartitionRow>({
      keyOf: ({ partition }) => partition,
      page: (options) =>
        projections.partitions(name, { ...options, filter }).then(
          (rows) => {
            unlisted = undefined;
            return rows.map(rowOf);
          },
          (error: unknown) => {
            if (!hasCode(error, "unsupported")) throw error;
            unlisted = error.message;
            return [];
          },
        ),
    });
  let paged = query();
  const set = (typed: string): void => {
    text = typed;
    paged = query(text || undefined);
  };
  const showsRoot = (): boolean =>
    text === "" && paged.poll.isLoaded && paged.list.rows.every(({ partition }) => partition === "");
  const lookUp = async (): Promise<void> => {
    const key = new TextField("Key", { example: "a stream's name, or what partitionBy returns" });
    const partition = await fillIn(dialogs, {
      title: `A partition of ${name}`,
      fields: [key],
      submit: async () => key.value,
    });
    if (partition !== undefined) go({ kind: "partition", name, partition });
  };
  return {
    sharedCommands: () => ({ partition: lookUp }),
    feeds: () => (showsRoot() ? [paged.poll, ...root.feeds()] : [paged.poll]),
    filter: () => (showsRoot() ? undefined : { text, set }),
    async copy() {
      if (showsRoot()) return root.copy();
      const { selected } = paged.list;
      const text = selected && (await projections.state(name, selected.partition));
      return text === undefined ? undefined : { what: "the partition's state", text };
    },
    commands() {
      if (showsRoot()) return root.commands();
      const partition = paged.list.selected?.partition;
      return {
        ...motionCommands((motion) => paged.move(motion)),
        ...(partition !== undefined && { open: () => go({ kind: "partition", name, partition }) }),
      };
    },
    draw(pane) {
      const { size, isFocused } = pane;
      const { list, loading, searched } = paged;
      const note = filterNote(text);
      const lines = noticeUnlessLoaded(size, loading);
      if (lines) return { lines, note };
      if (showsRoot()) {
        const above = unlisted === undefined ? [] : explanation(unlisted, size.width);
        // An empty root says nothing about the partitions, and must not pass for "no state".
        if (unlisted !== undefined && root.isEmpty) return { lines: above };
        const page = root.draw({ isFocused, size: { ...size, height: Math.max(1, size.height - above.length) } });
        return { ...page, lines: [...above, ...page.lines] };
      }
      const position = paged.isWhole ? list.viewport.position(list.rows.length) : searchNote(searched);
      if (list.rows.length === 0) return { note, position, lines: noMatch(size, "partition", searched !== undefined) };
      return {
        note,
        position,
        lines: drawTable(list, columnsOf(list.rows, size.width), size, isFocused ? "focused" : "none"),
      };
    },
  };
}
