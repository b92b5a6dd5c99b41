import type { ProjectionStatistics, ProjectionStatus } from "../../model/projection-status.ts";
import { formatCount } from "../../model/quantities.ts";
import type { Commands } from "../keys/commands.ts";
import { clamp, type Size } from "../layout.ts";
import type { ProjectionRoster } from "../models/projection-roster.ts";
import { type Line, span } from "../text/line.ts";
import { percentText, rateText } from "../widgets/charts.ts";
import type { KeyedList } from "../widgets/keyed-list.ts";
import { COLUMN_GAP, type Column, drawTable, sized } from "../widgets/table.ts";
import { rowWidthOf } from "../widgets/viewport.ts";
import { lookOf } from "./health.ts";

/** Typed so that a new statistic does not compile until it has a column. */
const TITLES: Record<Exclude<keyof ProjectionStatistics, "effectiveName"> | "lag" | "rate", string> = {
  name: "NAME",
  status: "STATUS",
  progress: "DONE",
  lag: "LAG",
  rate: "RATE",
  eventsProcessedAfterRestart: "HANDLED",
  partitionsCached: "PARTITIONS",
  bufferedEvents: "BUFFERED",
  readsInProgress: "READS",
  writesInProgress: "WRITES",
  writePendingEventsBeforeCheckpoint: "PENDING",
  writePendingEventsAfterCheckpoint: "PENDING NEXT",
  coreProcessingTime: "BUSY MS",
  mode: "MODE",
  version: "VERSION",
  epoch: "EPOCH",
  position: "POSITION",
  lastCheckpoint: "CHECKPOINT",
  checkpointStatus: "CHECKPOINTING",
  stateReason: "REASON",
};

type Statistic = keyof typeof TITLES;

const STATISTICS = Object.keys(TITLES) as Statistic[];
const WIDEST = 32;

/** The zoomed projection list: every statistic, sorted by any of them, with the name held in place. */
export class StatisticsTable {
  private sortedBy = 0;
  private isInverted = false;
  private firstShown = 1;
  private lastShown = 1;
  private mustShowSorted = false;

  constructor(private readonly roster: ProjectionRoster) {}

  /** Numbers start with the largest and text with A. By name, the order that it is given stands. */
  sort(rows: readonly ProjectionStatus[]): ProjectionStatus[] {
    const statistic = STATISTICS[this.sortedBy] ?? "name";
    const sorted = rows.toSorted((first, second) => {
      const [a, b] = [this.valueOf(first, statistic), this.valueOf(second, statistic)];
      if (statistic === "name" || a === b) return 0;
      return typeof a === "string" ? (a < String(b) ? -1 : 1) : Number(b) - Number(a);
    });
    return this.isInverted ? sorted.reverse() : sorted;
  }

  commands(): Commands {
    const sortBy = (step: number) => () => {
      this.sortedBy = (this.sortedBy + step + STATISTICS.length) % STATISTICS.length;
      this.isInverted = false;
      this.mustShowSorted = true;
    };
    const pan = (step: number) => () => {
      this.firstShown = clamp(this.firstShown + step, 1, STATISTICS.length - 1);
    };
    return {
      "sort-next": sortBy(1),
      "sort-previous": sortBy(-1),
      "sort-reverse": () => {
        this.isInverted = !this.isInverted;
      },
      "pan-right": this.lastShown < STATISTICS.length - 1 ? pan(1) : { off: "That is the last column." },
      "pan-left": pan(-1),
    };
  }

  position(): Line {
    return [span(`columns ${this.firstShown + 1}–${this.lastShown + 1} of ${STATISTICS.length}`, "muted")];
  }

  draw(list: KeyedList<ProjectionStatus>, size: Size, nameCell: (row: ProjectionStatus) => Line): Line[] {
    const columns = STATISTICS.map((statistic, index) => {
      const isNumber = list.rows.some((row) => typeof this.valueOf(row, statistic) === "number");
      const arrow = index !== this.sortedBy ? "" : isNumber === this.isInverted ? "▲" : "▼";
      const cell = statistic === "name" ? nameCell : (row: ProjectionStatus) => this.cellOf(row, statistic);
      return sized({ title: TITLES[statistic] + arrow, align: isNumber ? "right" : "left", cell }, list.rows, WIDEST);
    });
    this.scroll(columns, rowWidthOf(size.width));
    const shown = columns.filter((_, index) => index === 0 || (index >= this.firstShown && index <= this.lastShown));
    return drawTable(list, shown, size, "focused");
  }

  private scroll(columns: Column<ProjectionStatus>[], width: number): void {
    const widths = columns.map((column) => Number(column.width) + COLUMN_GAP);
    const lastFrom = (first: number): number => {
      let room = width + COLUMN_GAP - (widths[0] ?? 0);
      const beyond = widths.findIndex((taken, index) => {
        if (index >= first) room -= taken;
        return room < 0;
      });
      return Math.max(first, (beyond < 0 ? widths.length : beyond) - 1);
    };
    if (this.mustShowSorted) {
      this.firstShown = clamp(this.sortedBy, 1, this.firstShown);
      while (lastFrom(this.firstShown) < this.sortedBy) this.firstShown++;
    }
    this.mustShowSorted = false;
    this.lastShown = lastFrom(this.firstShown);
  }

  private valueOf(row: ProjectionStatus, statistic: Statistic): string | number | null {
    return statistic === "rate" ? this.roster.rateOf(row.name).perSecond : row[statistic];
  }

  private cellOf(row: ProjectionStatus, statistic: Statistic): Line {
    const value = this.valueOf(row, statistic);
    if (typeof value === "string") {
      return [span(value.slice(0, 2 * WIDEST), statistic === "status" ? lookOf(row).style : "plain")];
    }
    const format = statistic === "progress" ? percentText : statistic === "rate" ? rateText : formatCount;
    return [span(value === null ? "?" : format(value), value ? "plain" : "muted")];
  }
}
