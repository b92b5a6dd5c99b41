import type { LogLine, Projections } from "../../../model/backend.ts";
import { LIMITS } from "../../../model/limits.ts";
import type { Size } from "../../layout.ts";
import { Poll } from "../../models/poll.ts";
import { gap, hang, type Line, span } from "../../text/line.ts";
import type { Style } from "../../text/theme.ts";
import { shortTime } from "../../text/times.ts";
import { notice, noticeUnlessLoaded } from "../../widgets/notice.ts";
import { Reader } from "../../widgets/reader.ts";
import { rowWidthOf } from "../../widgets/viewport.ts";
import type { Tab } from "./tab.ts";

const STYLES: Record<LogLine["level"], Style> = { log: "plain", info: "muted", warning: "warning", error: "bad" };

type Row = (cells: number) => Line;

/** Warnings and errors are prose, and wrap. What a source logs is data, and keeps to one row. */
function rowsOf({ time, level, text }: LogLine, width: number): Row[] {
  const stamp = (): Line => [span(shortTime(time), "muted"), gap(2)];
  if (level === "log" || level === "info")
    return [(cells) => [...stamp(), span(text.slice(0, 2 * cells), STYLES[level])]];
  return hang(stamp(), [span(`${level}: ${text}`, STYLES[level])], width).map((row) => () => row);
}

/** Follows the end of the log unless it has been scrolled away from there. */
export function logTab(projections: Projections, name: string): Tab {
  const reader = new Reader();
  let lines: LogLine[] = [];
  let rows: Row[][] = [];
  let width = Number.POSITIVE_INFINITY;
  const layOut = (next: Row[][], dropped: number): void => {
    const { viewport, document } = reader;
    const isFollowing = document.length === 0 || viewport.showsEndOf(document.length);
    rows = next.slice(dropped);
    const all = rows.flat();
    viewport.shiftTo(isFollowing ? all.length - 1 : viewport.index - next.slice(0, dropped).flat().length);
    reader.document = { length: all.length, line: (index, cells) => all[index]?.(cells) ?? [] };
  };
  const show = (added: LogLine[]): void => {
    if (added.length === 0) return;
    const dropped = Math.max(0, lines.length + added.length - LIMITS.logLines);
    lines = [...lines, ...added].slice(dropped);
    layOut([...rows, ...added.map((line) => rowsOf(line, width))], dropped);
  };
  const drawRows = (size: Size, isFocused: boolean): Line[] => {
    if (width !== rowWidthOf(size.width)) {
      width = rowWidthOf(size.width);
      const wrapped = lines.map((line) => rowsOf(line, width));
      layOut(wrapped, 0);
    }
    return reader.draw(size, isFocused);
  };
  const poll = new Poll(() => projections.log(name, lines.at(-1)?.sequence), { everyMs: 500, onAnswer: show });
  return {
    feeds: () => [poll],
    commands: () => reader.commands(),
    copy: () => ({ what: "the log", text: lines.map(({ text }) => text).join("\n") }),
    draw: ({ size, isFocused }) => ({
      lines:
        noticeUnlessLoaded(size, poll) ??
        (lines.length === 0
          ? notice(size, "Nothing logged.", "What the source passes to log() appears here.")
          : drawRows(size, isFocused)),
      position: reader.position(),
    }),
  };
}
