import { formatCount } from "../../model/text/quantities.ts";
import type { EventSpool } from "./event-spool.ts";
import type { FileEvent } from "./file-event.ts";
import { invalidAt } from "./text-file.ts";

/** Each event that has the stream and id of an earlier one, and how the two compare. */
const FIND_PAIRS = `
  CREATE TABLE pairs AS
  SELECT later.seq AS later, first.seq AS first, CASE
      WHEN later.revision <> first.revision THEN 'other-revision'
      WHEN (later.type, later.data, later.metadata) = (first.type, first.data, first.metadata) THEN 'repeat'
      ELSE 'different'
    END AS kind
  FROM (SELECT seq, min(seq) OVER (PARTITION BY stream, id) AS earliest FROM events WHERE id IS NOT NULL) AS uses
  CROSS JOIN events later ON later.seq = uses.seq CROSS JOIN events first ON first.seq = uses.earliest
  WHERE uses.seq <> uses.earliest`;

type PairKind = "other-revision" | "repeat" | "different";

interface Pair {
  first: FileEvent;
  later: FileEvent;
}

function firstPair(spool: EventSpool, kind: PairKind): Pair | undefined {
  const row = spool.database
    .prepare<[PairKind], { first: number; later: number }>("SELECT * FROM pairs WHERE kind = ? ORDER BY later LIMIT 1")
    .get(kind);
  return row && { first: spool.eventAt(row.first), later: spool.eventAt(row.later) };
}

function firstPlace({ first, later }: Pair): string {
  return first.file === later.file ? `line ${first.line}` : `line ${first.line} of ${first.file.name}`;
}

function sharingText(pair: Pair): string {
  const whose = pair.first.file === pair.later.file ? "this file" : "these files";
  return `Two different events of ${whose} share the id ${pair.later.event.id}: this one and that of ${firstPlace(pair)}.`;
}

/**
 * A store takes the second use of an id in a stream for a retry, and drops the event. So this removes the true repeats
 * from the spool and gives their number, and refuses a different event that would be lost.
 */
export function removeRepeats(spool: EventSpool): { repeats: number; warnings: string[] } {
  spool.database.exec(FIND_PAIRS);
  const different = firstPair(spool, "different");
  if (different) {
    const { file, line } = different.later;
    throw invalidAt(file, line, `${sharingText(different)} Give each its own id, or leave the ids out.`);
  }
  const warnings: string[] = [];
  // One append can put an id twice into a stream, so the export of such a stream has to be accepted.
  const numbered = firstPair(spool, "other-revision");
  if (numbered) {
    const { file, line } = numbered.later;
    const outcome = "It is written only if its revision is the next of its stream.";
    warnings.push(`${file.name}, line ${line}: ${sharingText(numbered)} ${outcome}`);
  }
  const repeat = firstPair(spool, "repeat");
  const { changes: repeats } = spool.database
    .prepare("DELETE FROM events WHERE seq IN (SELECT later FROM pairs WHERE kind = 'repeat')")
    .run();
  if (repeat) {
    const { file, line } = repeat.later;
    const others = repeats === 1 ? "" : ` So are ${formatCount(repeats - 1)} more like it.`;
    warnings.push(`${file.name}, line ${line} repeats the event of ${firstPlace(repeat)}, and is left out.${others}`);
  }
  return { repeats, warnings };
}
