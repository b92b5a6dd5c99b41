import type { StreamInfo, Streams } from "../../model/backend.ts";
import { hasCode } from "../../model/errors.ts";
import { countOf, formatCount } from "../../model/quantities.ts";
import { staleIndexAmong } from "../../model/stale-index.ts";
import { ALL } from "../../model/stream-names.ts";
import { type Commands, motionCommands } from "../keys/commands.ts";
import type { Size } from "../layout.ts";
import type { Feed } from "../models/feed.ts";
import { Poll } from "../models/poll.ts";
import type { ProjectionRoster } from "../models/projection-roster.ts";
import { readEvent } from "../models/read-event.ts";
import { Tail } from "../models/tail.ts";
import { gap, joinLines, type Line, span } from "../text/line.ts";
import type { BoxContent } from "../widgets/box.ts";
import { noMatch, notice, noticeUnlessLoaded } from "../widgets/notice.ts";
import { drawTable } from "../widgets/table.ts";
import { eventColumns } from "./event-columns.ts";
import { eventClipping, originCommand } from "./event-commands.ts";
import { filterNote, ownerNote, searchNote, titleOf } from "./labels.ts";
import type { Clipping, Filter, Go, PaneState, Subject, View } from "./view.ts";

/** Rows on each side of the selected one that decide the columns' widths, so that they seldom shift. */
const SAMPLE = 100;

export class TailView implements View {
  private readonly tail: Tail;
  /** Undefined for a stream that does not exist. */
  private readonly info: Poll<StreamInfo | undefined>;

  constructor(
    private readonly streams: Streams,
    private readonly roster: ProjectionRoster,
    private readonly go: Go,
    private readonly stream: string,
    at?: number,
  ) {
    this.tail = new Tail(streams, stream, at);
    const ask = () =>
      streams.info(stream).catch((error: unknown) => {
        if (!hasCode(error, "stream-not-found")) throw error;
        return undefined;
      });
    this.info = new Poll(ask, { onAnswer: (info) => this.dropRemoved(info) });
  }

  feeds(): Feed[] {
    return [this.tail, this.info];
  }

  subject(): Subject {
    return { stream: this.stream };
  }

  filter(): Filter {
    return { text: this.tail.filter, set: (text) => this.tail.setFilter(text) };
  }

  async copy(): Promise<Clipping | undefined> {
    const { selected } = this.tail.window.list;
    return selected && eventClipping(await readEvent(this.streams, this.stream, selected.cursor));
  }

  sharedCommands(): Commands {
    return this.tail.isFollowing ? { pause: () => this.tail.pause() } : { follow: () => this.tail.follow() };
  }

  commands(): Commands {
    const { tail, stream } = this;
    const row = tail.window.list.selected;
    const go: Go = (place) => {
      tail.pause();
      this.go(place);
    };
    return {
      ...motionCommands((motion) => tail.move(motion)),
      ...(tail.isSearchingOn && { "stop-search": () => tail.stopSearching() }),
      ...(stream === ALL && { "system-events": () => tail.setFilter(tail.filter, !tail.hidesSystem) }),
      ...(row && {
        open: () => go({ kind: "event", stream, cursor: row.cursor }),
        origin: originCommand(this.streams, stream, row, go),
      }),
    };
  }

  draw({ size, isFocused }: PaneState): BoxContent {
    const { tail } = this;
    const { list, examined } = tail.window;
    const events = this.info.value?.events ?? null;
    const progress = tail.hasGivenUp
      ? [span(`searched ${formatCount(examined)}; ${this.onwards} goes on`, "muted")]
      : searchNote(tail.isSearching ? examined : undefined);
    const hidden = tail.hidesSystem ? [span("no system events", "keyword")] : [];
    const sample = list.rows.slice(Math.max(0, list.viewport.index - SAMPLE), list.viewport.index + SAMPLE);
    const highlight = isFocused ? "focused" : tail.isFollowing ? "none" : "held";
    return {
      title: titleOf(this.stream, isFocused),
      badge: this.badge(),
      note: joinLines(
        [filterNote(tail.filter), hidden, progress, this.indexNote(), ownerNote(this.info.value?.owner)],
        gap(2),
      ),
      position: events === null ? [] : [span(countOf(events, "event"), "muted")],
      lines:
        noticeUnlessLoaded(size, { isLoaded: tail.isLoaded, error: tail.error ?? this.info.error }) ??
        this.emptyNotice(size) ??
        drawTable(list, eventColumns(this.stream, sample, size.width), size, highlight),
    };
  }

  private indexNote(): Line {
    const stale = staleIndexAmong([this.stream], (name) => this.roster.find(name));
    if (!stale) return [];
    return [span(`${stale.projection} is ${stale.health === "catching-up" ? "behind" : stale.health}`, "warning")];
  }

  /** The key that moves towards what has not been searched. */
  private get onwards(): string {
    return this.tail.window.atStart ? "↓" : "↑";
  }

  private badge(): Line {
    const { isFollowing, window } = this.tail;
    if (isFollowing) return [span("● following", "good")];
    const newer = (this.info.value?.revision ?? 0) - (window.newest ?? Number.POSITIVE_INFINITY);
    // Where events cannot be counted, positions are bytes, and their difference tells only that there are some.
    const amount = this.info.value?.events === null ? "some" : formatCount(newer);
    return [span(newer > 0 ? `○ paused, ${amount} newer` : "○ paused", "warning")];
  }

  private emptyNotice(size: Size): Line[] | undefined {
    const { window, filter, isSearching, hasGivenUp, hidesSystem } = this.tail;
    if (window.list.rows.length > 0) return undefined;
    if (hasGivenUp)
      return notice(size, `No match in ${countOf(window.examined, "event")}.`, `${this.onwards} searches on.`);
    if (this.tail.isSearchingOn) return notice(size, "Searching…", "Esc stops.");
    if (hidesSystem && filter === "")
      return notice(size, isSearching ? "Searching…" : "Only system events.", ". shows them.");
    if (filter !== "") return noMatch(size, "event", isSearching);
    return notice(size, "No events.", "New ones appear here as they arrive.");
  }

  /** A subscription says nothing when events are truncated, expire or are deleted; the stream's count does. */
  private dropRemoved(info: StreamInfo | undefined): boolean {
    const { window } = this.tail;
    if (info) return this.stream !== ALL && info.events !== null && window.dropBefore(info.revision - info.events + 1);
    // Read again rather than emptied, because the stream may have been created since the answer was given.
    if (window.list.rows.length > 0) this.tail.follow();
    return false;
  }
}
