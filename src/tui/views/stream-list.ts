import type { ListedStream, Streams } from "../../model/backend.ts";
import { formatCount } from "../../model/quantities.ts";
import { ALL } from "../../model/stream-names.ts";
import { type Commands, motionCommands } from "../keys/commands.ts";
import type { Feed } from "../models/feed.ts";
import type { Overview } from "../models/overview.ts";
import { PagedList } from "../models/paged-list.ts";
import { StreamCounts } from "../models/stream-counts.ts";
import { searchStreams } from "../models/stream-search.ts";
import { gap, joinLines, type Line, span } from "../text/line.ts";
import { inKeys } from "../text/remedies.ts";
import type { BoxContent } from "../widgets/box.ts";
import { noMatch, notice, noticeUnlessLoaded } from "../widgets/notice.ts";
import { type Column, drawTable, sized } from "../widgets/table.ts";
import { filterNote, ownerNote, searchNote, titleOf } from "./labels.ts";
import type { Clipping, Filter, ListView, PaneState, Place, Subject } from "./view.ts";

const WHOLE_LOG: ListedStream = { stream: ALL, revision: 0, events: 0 };

export class StreamList implements ListView {
  private text = "";
  private showsSystem = false;
  private readonly counts: StreamCounts;
  private paged: PagedList<ListedStream>;

  constructor(
    private readonly streams: Streams,
    private readonly overview: Overview,
  ) {
    this.counts = new StreamCounts(streams);
    this.paged = this.query();
  }

  feeds(): Feed[] {
    // How to list depends on what the store can do, so that is waited for, unless it cannot be had.
    const { isLoaded, error } = this.overview.poll;
    return isLoaded || error !== undefined ? [this.paged.poll, ...this.counts.feeds()] : [];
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
      note:
        this.text === "" && this.overview.unavailable["list-every-stream"]
          ? [span("newest only; ? says why", "warning")]
          : filterNote(this.text),
      position: searchNote(this.paged.searched),
      lines: noticeUnlessLoaded(pane.size, this.paged.loading) ?? this.drawRows(pane),
    };
  }

  private query(): PagedList<ListedStream> {
    const filter = this.text || undefined;
    const scope = this.showsSystem ? "system" : filter?.startsWith("$") ? "both" : "user";
    const pinsLog = filter === undefined || (filter.startsWith("$") && ALL.startsWith(filter.toLowerCase()));
    return new PagedList<ListedStream>({
      keyOf: ({ stream }) => stream,
      page: (options) => searchStreams(this.streams, this.overview.unavailable, { ...options, filter, scope }),
      pinned: pinsLog ? WHOLE_LOG : undefined,
    });
  }

  /** Why there may be streams that are not listed. */
  private get shortfall(): string | undefined {
    const { unavailable } = this.overview;
    return unavailable["list-streams"] ?? unavailable["list-every-stream"];
  }

  private count(): number | undefined {
    const { list, isWhole } = this.paged;
    if (this.shortfall !== undefined) return undefined;
    if (isWhole) return list.rows.filter((row) => row !== WHOLE_LOG).length;
    return this.text === "" && !this.showsSystem ? (this.overview.info?.streams ?? undefined) : undefined;
  }

  private drawRows({ size, isFocused }: PaneState): Line[] {
    const { list } = this.paged;
    const { shortfall } = this;
    if (list.rows.length === 0 && !shortfall) return noMatch(size, "stream", this.paged.searched !== undefined);
    const events = (row: ListedStream): Line => {
      const count = row === WHOLE_LOG ? (this.overview.info?.events ?? null) : this.counts.of(row);
      if (count === "gone") return [span("deleted", "muted")];
      return count === null ? [] : [span(formatCount(count), "muted")];
    };
    const name = (row: ListedStream): Line =>
      joinLines(
        [[span(row.stream, row === WHOLE_LOG ? "strong" : "plain")], ownerNote(this.counts.ownerOf(row))],
        gap(1),
      );
    const columns: Column<ListedStream>[] = [
      { title: "", width: "rest", cell: name },
      sized({ title: "", align: "right", cell: events }, list.rows, 13),
    ];
    const lines = drawTable(list, columns, size, isFocused ? "focused" : "held");
    this.counts.watch(list.viewport.inSight(list.rows));
    const rest = { ...size, height: size.height - lines.length };
    if (shortfall && list.rows.every((row) => row === WHOLE_LOG)) {
      return [...lines, ...notice(rest, inKeys(shortfall), "/ finds a stream by its whole name.", "warning")];
    }
    if (this.count() !== 0 || this.showsSystem || this.text !== "") return lines;
    const advice = this.overview.readOnlyReason
      ? ""
      : "Press a to append an event. For a store to look round in, run estui demo.";
    return [...lines, ...notice(rest, "No streams yet.", advice)];
  }
}
