import type { StreamSummary, Streams } from "../../model/backend.ts";
import { formatCount } from "../../model/quantities.ts";
import { ALL } from "../../model/stream-names.ts";
import { type Commands, motionCommands } from "../keys/commands.ts";
import type { Feed } from "../models/feed.ts";
import type { Overview } from "../models/overview.ts";
import { PagedList } from "../models/paged-list.ts";
import { type Line, span } from "../text/line.ts";
import type { BoxContent } from "../widgets/box.ts";
import { notice, noticeUnlessLoaded } from "../widgets/notice.ts";
import { type Column, drawTable, sized } from "../widgets/table.ts";
import { filterNote, titleOf } from "./labels.ts";
import type { Clipping, Filter, ListView, PaneState, Place, Subject } from "./view.ts";

const WHOLE_LOG: StreamSummary = { stream: ALL, revision: 0, events: 0 };

export class StreamList implements ListView {
  private text = "";
  private showsSystem = false;
  private paged: PagedList<StreamSummary>;

  constructor(
    private readonly streams: Pick<Streams, "list">,
    private readonly overview: Overview,
  ) {
    this.paged = this.query();
  }

  feeds(): Feed[] {
    return [this.paged.poll];
  }

  place(): Place | undefined {
    const stream = this.paged.list.selected?.stream;
    return stream === undefined ? undefined : { kind: "stream", stream };
  }

  subject(): Subject {
    return { stream: this.paged.list.selected?.stream ?? ALL };
  }

  filter(): Filter {
    const set = (text: string) => {
      this.text = text;
      this.paged = this.query();
    };
    return { text: this.text, set };
  }

  copy(): Clipping | undefined {
    const { selected } = this.paged.list;
    return selected && { what: "the stream's name", text: selected.stream };
  }

  commands(): Commands {
    return {
      ...motionCommands((motion) => this.paged.move(motion)),
      "system-streams": () => {
        this.showsSystem = !this.showsSystem;
        this.paged = this.query();
      },
    };
  }

  draw(pane: PaneState): BoxContent {
    const count = this.count();
    return {
      title: titleOf(this.showsSystem ? "1 System streams" : "1 Streams", pane.isFocused),
      badge: count === undefined ? [] : [span(formatCount(count))],
      note: filterNote(this.text),
      lines: noticeUnlessLoaded(pane.size, this.paged.poll) ?? this.drawRows(pane),
    };
  }

  private query(): PagedList<StreamSummary> {
    const filter = this.text || undefined;
    const scope = this.showsSystem ? "system" : filter?.startsWith("$") ? "both" : "user";
    const pinsLog = filter === undefined || (filter.startsWith("$") && ALL.startsWith(filter.toLowerCase()));
    return new PagedList<StreamSummary>({
      keyOf: ({ stream }) => stream,
      page: (options) => this.streams.list({ ...options, filter, scope }),
      pinned: pinsLog ? WHOLE_LOG : undefined,
    });
  }

  private count(): number | undefined {
    const { list, isWhole } = this.paged;
    if (isWhole) return list.rows.filter((row) => row !== WHOLE_LOG).length;
    return this.text === "" && !this.showsSystem ? (this.overview.info?.streams ?? undefined) : undefined;
  }

  private drawRows({ size, isFocused }: PaneState): Line[] {
    const { list } = this.paged;
    if (list.rows.length === 0) return notice(size, "No stream matches.", "Esc clears the filter.");
    const events = (row: StreamSummary): Line => {
      const count = row === WHOLE_LOG ? (this.overview.info?.events ?? null) : row.events;
      return count === null ? [] : [span(formatCount(count), "muted")];
    };
    const columns: Column<StreamSummary>[] = [
      { title: "", width: "rest", cell: (row) => [span(row.stream, row === WHOLE_LOG ? "strong" : "plain")] },
      sized({ title: "", align: "right", cell: events }, list.rows, 13),
    ];
    const lines = drawTable(list, columns, size, isFocused ? "focused" : "held");
    if (this.count() !== 0 || this.showsSystem || this.text !== "") return lines;
    const advice = this.overview.readOnlyReason ? "" : "Press a to append an event.";
    return [...lines, ...notice({ ...size, height: size.height - 1 }, "No streams yet.", advice)];
  }
}
