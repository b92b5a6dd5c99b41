import type { LogLine, Projections } from "../../../model/backend.ts";
import { LIMITS } from "../../../model/limits.ts";
import { Poll } from "../../models/poll.ts";
import { gap, type Line, span } from "../../text/line.ts";
import type { Style } from "../../text/theme.ts";
import { shortTime } from "../../text/times.ts";
import { notice, noticeUnlessLoaded } from "../../widgets/notice.ts";
import { Reader } from "../../widgets/reader.ts";
import type { Tab } from "./tab.ts";

const STYLES: Record<LogLine["level"], Style> = { log: "plain", info: "muted", warning: "warning", error: "bad" };

function drawLine({ time, level, text }: LogLine, cells: number): Line {
  const label = level === "warning" || level === "error" ? `${level}: ` : "";
  return [span(shortTime(time), "muted"), gap(2), span(label + text.slice(0, 2 * cells), STYLES[level])];
}

/** Follows the end of the log unless it has been scrolled away from there. */
export function logTab(projections: Projections, name: string): Tab {
  const reader = new Reader();
  let lines: LogLine[] = [];
  const show = (added: LogLine[]) => {
    if (added.length === 0) return;
    const { viewport } = reader;
    const isFollowing = lines.length === 0 || viewport.showsEndOf(lines.length);
    const dropped = Math.max(0, lines.length + added.length - LIMITS.logLines);
    lines = [...lines, ...added].slice(dropped);
    viewport.shiftTo(isFollowing ? lines.length - 1 : viewport.index - dropped);
    reader.document = { length: lines.length, line: (index, cells) => drawLine(lines[index] as LogLine, cells) };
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
          : reader.draw(size, isFocused)),
      position: reader.position(),
    }),
  };
}
