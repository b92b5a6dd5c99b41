import { isSystemProjection, type ProjectionStatus } from "../../model/projection-status.ts";
import { formatCount } from "../../model/quantities.ts";
import { type Commands, motionCommands } from "../keys/commands.ts";
import type { Feed } from "../models/feed.ts";
import type { ProjectionRoster } from "../models/projection-roster.ts";
import { gap, joinLines, type Line, span } from "../text/line.ts";
import type { BoxContent } from "../widgets/box.ts";
import { percentText, rateText } from "../widgets/charts.ts";
import { KeyedList } from "../widgets/keyed-list.ts";
import { noMatch, notice, noticeUnlessLoaded } from "../widgets/notice.ts";
import { type Column, drawTable, sized } from "../widgets/table.ts";
import { lookOf } from "./health.ts";
import { filterNote, titleOf } from "./labels.ts";
import { StatisticsTable } from "./statistics-table.ts";
import type { Clipping, Filter, ListView, PaneState, Place, Subject } from "./view.ts";

const WIDTH_FOR_RATE = 46;

export class ProjectionList implements ListView {
  private text = "";
  private readonly marks = new Set<string>();
  private readonly list = new KeyedList<ProjectionStatus>(({ name }) => name);
  private readonly table: StatisticsTable;
  /** A projection to select as soon as it is listed. */
  private awaited?: string;
  /** Until the list has had the keys, its first row stays selected, whichever that comes to be. */
  private isUntouched = true;

  constructor(
    private readonly roster: ProjectionRoster,
    private readonly isZoomed: () => boolean,
  ) {
    this.table = new StatisticsTable(roster);
  }

  feeds(): Feed[] {
    return [this.roster.poll];
  }

  select(name: string): void {
    this.text = "";
    this.awaited = name;
    this.isUntouched = false;
  }

  place(): Place | undefined {
    const { selected } = this.current();
    return selected && { kind: "projection", name: selected.name };
  }

  subject(): Subject {
    const { selected } = this.current();
    const marked = this.marked();
    return { projections: marked.length > 0 || !selected ? marked : [selected] };
  }

  filter(): Filter {
    const set = (text: string) => {
      this.text = text;
    };
    return { text: this.text, set };
  }

  copy(): Clipping | undefined {
    const { selected } = this.current();
    return selected && { what: "the projection's name", text: selected.name };
  }

  commands(): Commands {
    const list = this.current();
    const name = list.selected?.name;
    this.isUntouched = false;
    return {
      ...motionCommands((motion) => list.move(motion)),
      ...(this.isZoomed() && this.table.commands()),
      ...(this.marked().length > 0 && { back: () => this.marks.clear() }),
      ...(name !== undefined && {
        mark: () => {
          if (!this.marks.delete(name)) this.marks.add(name);
          list.move("down");
        },
      }),
    };
  }

  draw(pane: PaneState): BoxContent {
    const { rows, viewport } = this.current();
    const marked = this.marked().length;
    const lines = noticeUnlessLoaded(pane.size, this.roster.poll) ?? this.drawRows(pane);
    return {
      title: titleOf("2 Projections", pane.isFocused),
      badge: this.roster.poll.isLoaded ? [span(formatCount(rows.length))] : [],
      note: joinLines([filterNote(this.text), marked > 0 ? [span(`${marked} marked`, "keyword")] : []], gap(2)),
      position: this.isZoomed() ? this.table.position() : viewport.position(rows.length),
      lines,
    };
  }

  /** Only marks that can be seen count, so a filter never hides what a key acts on. */
  private marked(): ProjectionStatus[] {
    return this.list.rows.filter(({ name }) => this.marks.has(name));
  }

  private current(): KeyedList<ProjectionStatus> {
    const text = this.text.toLowerCase();
    const rows = this.roster.all
      .filter((row) => `${row.name} ${lookOf(row).word}`.toLowerCase().includes(text))
      .sort((a, b) => Number(isSystemProjection(a.name)) - Number(isSystemProjection(b.name)));
    this.list.setRows(this.isZoomed() ? this.table.sort(rows) : rows);
    if (this.isUntouched) this.list.move("top");
    for (const name of this.marks) if (!this.roster.find(name)) this.marks.delete(name);
    if (this.awaited !== undefined && this.list.indexOf(this.awaited) >= 0) {
      this.list.viewport.index = this.list.indexOf(this.awaited);
      this.awaited = undefined;
    }
    return this.list;
  }

  private drawRows({ size, isFocused }: PaneState): Line[] {
    const { list } = this;
    if (list.rows.length === 0 && this.text !== "") return noMatch(size, "projection");
    const lines = this.isZoomed()
      ? this.table.draw(list, size, (row) => this.nameCell(row))
      : drawTable(list, this.columns(size.width), size, isFocused ? "focused" : "held");
    if (this.text !== "" || list.rows.some(({ name }) => !isSystemProjection(name))) return lines;
    const rest = { ...size, height: size.height - lines.length };
    return [
      ...lines,
      ...notice(rest, "None of your own yet.", isFocused ? "Press n to write one." : "2 and then n writes one."),
    ];
  }

  private nameCell(row: ProjectionStatus): Line {
    const { symbol, style } = lookOf(row);
    const name = this.marks.has(row.name)
      ? span(`*${row.name}`, "keyword")
      : span(row.name, isSystemProjection(row.name) ? "muted" : "plain");
    return [span(`${symbol} `, style), name];
  }

  private columns(width: number): Column<ProjectionStatus>[] {
    const rate = ({ name }: ProjectionStatus): Line => {
      const { perSecond } = this.roster.rateOf(name);
      return perSecond < 0.5 ? [] : [span(rateText(perSecond), "muted")];
    };
    const state = (row: ProjectionStatus): Line => [
      span(lookOf(row).word.padEnd(7), lookOf(row).style),
      span(percentText(row.progress).padStart(5), row.progress < 100 ? "plain" : "muted"),
    ];
    return [
      { title: "", width: "rest", cell: (row) => this.nameCell(row) },
      ...(width < WIDTH_FOR_RATE ? [] : [sized({ title: "", align: "right", cell: rate }, this.list.rows, 11)]),
      { title: "", width: 12, cell: state },
    ];
  }
}
