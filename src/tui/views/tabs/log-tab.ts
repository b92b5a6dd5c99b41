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

interface Entry {
  line: LogLine;
  rows: Row[];
}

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
  let entries: Entry[] = [];
  let width = Number.POSITIVE_INFINITY;
  const entryOf = (line: LogLine): Entry => ({ line, rows: rowsOf(line, width) });
  const layOut = (next: Entry[]): void => {
    const { viewport, document } = reader;
    const isFollowing = document.length === 0 || viewport.showsEndOf(document.length);
    const droppedRows = next.slice(0, -LIMITS.logLines).flatMap(({ rows }) => rows).length;
    entries = next.slice(-LIMITS.logLines);
    const all = entries.flatMap(({ rows }) => rows);
    viewport.shiftTo(isFollowing ? all.length - 1 : viewport.index - droppedRows);
    reader.document = { length: all.length, line: (index, cells) => all[index]?.(cells) ?? [] };
  };
  const show = (added: LogLine[]): void => {
    if (added.length > 0) layOut([...entries, ...added.map(entryOf)]);
  };
  const drawRows = (size: Size, isFocused: boolean): Line[] => {
    if (width !== rowWidthOf(size.width)) {
      width = rowWidthOf(size.width);
      layOut(entries.map(({ line }) => entryOf(line)));
    }
    return reader.draw(size, isFocused);
  };
  const poll = new Poll(() => projections.log(name, entries.at(-1)?.line.sequence), { everyMs: 500, onAnswer: show });
  return {
    feeds: () => [poll],
    commands: () => reader.commands(),
    copy: () => ({ what: "the log", text: entries.map(({ line }) => line.text).join("\n") }),
    draw: ({ size, isFocused }) => ({
      lines:
        noticeUnlessLoaded(size, poll) ??
        (entries.length === 0
          ? notice(size, "Nothing logged.", "What the source passes to log() appears here.")
          : drawRows(size, isFocused)),
      position: reader.position(),
    }),
  };
}
