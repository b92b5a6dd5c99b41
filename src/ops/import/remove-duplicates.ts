import { formatCount } from "../../model/text/quantities.ts";
import type { EventSpool } from "./event-spool.ts";
import type { FileEvent } from "./file-event.ts";
import { invalidAtLine } from "./text-file.ts";

/** Pairs each event with the first event that has the same stream and id, and records how the two compare. */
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

interface SameIdPair {
  first: FileEvent;
  later: FileEvent;
}

function findFirstPair(spool: EventSpool, kind: PairKind): SameIdPair | undefined {
  const row = spool.database
    .prepare<[PairKind], { first: number; later: number }>("SELECT * FROM pairs WHERE kind = ? ORDER BY later LIMIT 1")
    .get(kind);
  return row && { first: spool.eventAt(row.first), later: spool.eventAt(row.later) };
}

function describeFirstLocation({ first, later }: SameIdPair): string {
  return first.file === later.file ? `line ${first.line}` : `line ${first.line} of ${first.file.name}`;
}

function describeSharedId(pair: SameIdPair): string {
  const scope = pair.first.file === pair.later.file ? "this file" : "these files";
  return `Two different events of ${scope} share the id ${pair.later.event.id}: this one and that of ${describeFirstLocation(pair)}.`;
}

/**
 * Removes exact duplicates from the spool and returns their number. Throws if two different events share an id, because
 * a store treats the second use of an id in a stream as a retry and would drop that event.
 */
export function removeDuplicates(spool: EventSpool): { repeats: number; warnings: string[] } {
  spool.database.exec(FIND_PAIRS);
  const different = findFirstPair(spool, "different");
  if (different) {
    const { file, line } = different.later;
    throw invalidAtLine(file, line, `${describeSharedId(different)} Give each its own id, or leave the ids out.`);
  }
  const warnings: string[] = [];
  // A single append can write the same id twice to a stream, so the export of such a stream must be accepted.
  const otherRevision = findFirstPair(spool, "other-revision");
  if (otherRevision) {
    const { file, line } = otherRevision.later;
    const outcome = "It is written only if its revision is the next of its stream.";
    warnings.push(`${file.name}, line ${line}: ${describeSharedId(otherRevision)} ${outcome}`);
  }
  const repeat = findFirstPair(spool, "repeat");
  const { changes: repeats } = spool.database
    .prepare("DELETE FROM events WHERE seq IN (SELECT later FROM pairs WHERE kind = 'repeat')")
    .run();
  if (repeat) {
    const { file, line } = repeat.later;
    const others = repeats === 1 ? "" : ` So are ${formatCount(repeats - 1)} more like it.`;
    warnings.push(
      `${file.name}, line ${line} repeats the event of ${describeFirstLocation(repeat)}, and is left out.${others}`,
    );
  }
  return { repeats, warnings };
}
