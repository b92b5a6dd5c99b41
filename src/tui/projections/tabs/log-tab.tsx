import { type ReactElement, useMemo } from "react";
import { LIMITS } from "../../../model/limits.ts";
import type { LogLine, Projections } from "../../../model/projections/projections.ts";
import { useArea } from "../../components/area.tsx";
import { DocumentView } from "../../components/document-view.tsx";
import { contentWidth } from "../../components/list-row.tsx";
import { Notice } from "../../components/notice.tsx";
import { WhenLoaded } from "../../components/when-loaded.tsx";
import { useBackend } from "../../contexts/backend.ts";
import type { Document } from "../../documents/document.ts";
import { useCopy } from "../../hooks/use-copy.ts";
import { useLive } from "../../hooks/use-live.ts";
import { Poll } from "../../stores/poll.ts";
import { gap, type Line, span } from "../../text/line.ts";
import type { Style } from "../../text/theme.ts";
import { formatShortTime } from "../../text/times.ts";
import { paragraphLines } from "../../text/wrap.ts";
import type { TabProps } from "./tab-props.ts";

const STYLES: Record<LogLine["level"], Style> = { log: "plain", info: "muted", warning: "warning", error: "bad" };

/** Polls a projection's log, reading only the new lines each time. */
function createLogPoll(projections: Projections, name: string): Poll<LogLine[]> {
  let lines: LogLine[] = [];
  async function read(): Promise<LogLine[]> {
    const added = await projections.log(name, lines.at(-1)?.sequence);
    if (added.length > 0) lines = [...lines, ...added].slice(-LIMITS.logLines);
    return lines;
  }
  return new Poll(read, { everyMs: 500 });
}

/** Warnings and errors are prose, so they wrap. Other lines may be data, so each stays on one row. */
function logDocument(lines: readonly LogLine[], width: number): Document {
  const rows = lines.flatMap(({ time, level, text }): ((cells: number) => Line)[] => {
    const stamp = (): Line => [span(formatShortTime(time), "muted"), gap(2)];
    if (level === "log" || level === "info")
      return [(cells) => [...stamp(), span(text.slice(0, 2 * cells), STYLES[level])]];
    return paragraphLines(`${level}: ${text}`, STYLES[level], width, stamp()).map((row) => () => row);
  });
  return { length: rows.length, line: (index, cells) => rows[index]?.(cells) ?? [] };
}

export function LogTab({ projection: { name } }: TabProps): ReactElement {
  const { projections } = useBackend();
  const width = contentWidth(useArea().width);
  const log = useLive(useMemo(() => createLogPoll(projections, name), [projections, name]));
  const document = useMemo(() => logDocument(log.value ?? [], width), [log.value, width]);
  useCopy("the log", () => log.value?.map(({ text }) => text).join("\n"));
  return (
    <WhenLoaded state={log}>
      {document.length === 0 ? (
        <Notice advice="What the source passes to log() appears here.">Nothing logged.</Notice>
      ) : (
        <DocumentView document={document} start="end" droppedLines={log.value?.[0]?.sequence} />
      )}
    </WhenLoaded>
  );
}
