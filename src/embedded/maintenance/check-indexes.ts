import { membersOf } from "../../model/json.ts";
import { SYSTEM_PROJECTIONS } from "../../model/projections/projection-status.ts";
import { indexingProjectionOf } from "../../model/projections/stale-index.ts";
import { NO_BYTES, type RecordedEvent } from "../../model/streams/events.ts";
import { isAboutUserStream, projectionStream } from "../../model/streams/stream-names.ts";
import { countOf, formatCount } from "../../model/text/quantities.ts";
import { textOf } from "../../model/text/text.ts";
import type { Database } from "../store/database.ts";
import { type IndexRow, indexRows } from "../store/index-rows.ts";
import { INDEX_KINDS, type IndexedEvent, type IndexRule } from "../store/index-rules.ts";
import { findStream, headOf } from "../store/stream-rows.ts";
import { checkNumbering, streamsIn } from "./check-numbering.ts";
import { checkOrderIndex } from "./check-order.ts";
import { type CorruptionScan, ROW_READ } from "./corruption-scan.ts";

/**
 * The check of one system projection's index. Its current rule is known to apply to the log positions past `after`, up
 * to and including `upTo`.
 */
interface IndexAudit {
  name: string;
  rule: IndexRule;
  after: number;
  upTo: number;
  expectedLinks: number;
  foundLinks: number;
}

type PositionedEvent = IndexedEvent & Pick<RecordedEvent, "position">;
type EventColumns = [
  stream: string,
  revision: number,
  type: string,
  metadata: Uint8Array | null,
  data: Uint8Array | null,
];

/**
 * Index rules read event data only in metadata streams, so no other data is fetched. Empty metadata is fetched as NULL,
 * because even an empty buffer is slow to allocate.
 */
const EVENT_COLUMNS = "s.name, e.revision, e.type, nullif(e.metadata, x''), iif(s.name GLOB '$$*', e.data, NULL)";

function toPositionedEvent(position: number, [stream, revision, type, metadata, data]: EventColumns): PositionedEvent {
  return { position, stream, revision, type, metadata: metadata ?? NO_BYTES, data: data ?? NO_BYTES };
}

/**
 * Returns the position after which the index's current source applies. An updated source applies only to later events,
 * and the record of the update in the projection's own stream shows where they start.
 */
function findSourceStart(db: Database, { name, source }: IndexRow): number {
  const sql = `SELECT position, data FROM events WHERE stream = (SELECT id FROM streams WHERE name = ?)
    ORDER BY revision DESC`;
  let after = headOf(db);
  for (const [position, data] of db.eachTuple<[number, Uint8Array]>(sql, projectionStream(name))) {
    if (membersOf(textOf(data)).query !== source) return after;
    after = position;
  }
  return 0;
}

/** Returns undefined if the index's source is invalid. */
function createAudit(db: Database, row: IndexRow): IndexAudit | undefined {
  const { name, source, rebuiltTo } = row;
  let rule: IndexRule;
  try {
    rule = INDEX_KINDS[name].ruleOf(source);
  } catch {
    return undefined;
  }
  return {
    name,
    rule,
    after: findSourceStart(db, row),
    upTo: rebuiltTo ?? headOf(db),
    expectedLinks: 0,
    foundLinks: 0,
  };
}

/** The index streams that should link to the event. */
function indexStreamsOf({ rule, upTo }: IndexAudit, event: PositionedEvent): string[] {
  const indexStreams = event.position <= upTo && isAboutUserStream(event.stream) ? rule(event) : undefined;
  return typeof indexStreams === "string" ? [indexStreams] : (indexStreams ?? []);
}

/** Checks that each index entry links to an event that belongs in its stream, and counts the entries that do. */
function* checkEntries(db: Database, audits: IndexAudit[]): CorruptionScan {
  const sql = `SELECT i.revision, i.position, ${EVENT_COLUMNS} FROM entries i
    LEFT JOIN events e ON e.position = i.position LEFT JOIN streams s ON s.id = e.stream WHERE i.stream = ?`;
  for (const { id, name } of streamsIn(db, "entries")) {
    const audit = audits.find((candidate) => candidate.name === indexingProjectionOf(name));
    // SQLite returns an ill-formed Unicode name changed, but a lookup by the original name still finds its row.
    const isThisStream = (indexStream: string): boolean =>
      indexStream === name || findStream(db, indexStream)?.id === id;
    for (const [entry, position, ...columns] of db.eachTuple<[number, number, ...EventColumns]>(sql, id)) {
      yield ROW_READ;
      const event = toPositionedEvent(position, columns);
      let problem: string | undefined;
      if (event.stream === null) problem = "is missing";
      else if (!audit || event.position <= audit.after) continue;
      else if (indexStreamsOf(audit, event).some(isThisStream)) audit.foundLinks += 1;
      else problem = "does not belong there";
      if (problem) yield `Revision ${entry} of "${name}" links to position ${position}, whose event ${problem}.`;
    }
  }
}

/**
 * Detects events that are missing from an index by comparing counts, which needs no lookup or memory for each event.
 */
function* checkLinkCounts(db: Database, audits: IndexAudit[]): CorruptionScan {
  const sql = `SELECT e.position, ${EVENT_COLUMNS} FROM events e CROSS JOIN streams s WHERE s.id = e.stream`;
  for (const [position, ...columns] of db.eachTuple<[number, ...EventColumns]>(sql)) {
    yield ROW_READ;
    const event = toPositionedEvent(position, columns);
    for (const audit of audits)
      if (event.position > audit.after) audit.expectedLinks += indexStreamsOf(audit, event).length;
  }
  for (const { name, expectedLinks, foundLinks } of audits) {
    if (foundLinks !== expectedLinks)
      yield `${name} has ${countOf(foundLinks, "link")} but the log requires ${formatCount(expectedLinks)}.`;
  }
}

/** Checks the indexes of the system projections against the log, and then the stream order index. */
export function* checkIndexes(db: Database): CorruptionScan {
  const rows = indexRows(db);
  const head = headOf(db);
  // A new store has no index rows for a moment after it is created.
  if (rows.length === 0 && head === 0) return;
  const audits: IndexAudit[] = [];
  for (const name of SYSTEM_PROJECTIONS) {
    const row = rows.find((candidate) => candidate.name === name);
    const audit = row && createAudit(db, row);
    if (audit) audits.push(audit);
    else yield `The rule of ${name} ${row ? "cannot be read" : "is missing"}.`;
    if (Math.max(row?.frozenAt ?? 0, row?.rebuiltTo ?? 0) > head) yield `${name} is past the end of the log.`;
  }
  yield* checkNumbering(db, "entries");
  yield* checkEntries(db, audits);
  yield* checkLinkCounts(db, audits);
  yield* checkOrderIndex(db);
}
