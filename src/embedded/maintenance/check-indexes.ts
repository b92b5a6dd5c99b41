import { membersOf } from "../../model/json.ts";
import { SYSTEM_PROJECTIONS } from "../../model/projections/projection-status.ts";
import { indexerOf } from "../../model/projections/stale-index.ts";
import { NO_BYTES, type RecordedEvent } from "../../model/streams/events.ts";
import { isAboutUserStream, projectionStream } from "../../model/streams/stream-names.ts";
import { countOf, formatCount } from "../../model/text/quantities.ts";
import { textOf } from "../../model/text/text.ts";
import type { Database } from "../store/database.ts";
import { type IndexRow, indexRows } from "../store/index-rows.ts";
import { INDEX_KINDS, type IndexedEvent, type IndexRule } from "../store/index-rules.ts";
import { findStream, headOf } from "../store/stream-rows.ts";
import { numberingDamage, streamsIn } from "./check-numbering.ts";
import { orderDamage } from "./check-order.ts";
import { type Damage, ROW } from "./damage.ts";

/** An index, and the part of the log over which its present rule is known to have held. */
interface Audit {
  name: string;
  rule: IndexRule;
  after: number;
  upTo: number;
  wanted: number;
  found: number;
}

type Listed = IndexedEvent & Pick<RecordedEvent, "position">;
type Columns = [stream: string, revision: number, type: string, metadata: Uint8Array | null, data: Uint8Array | null];

/** Rules read the bodies of metadata only, so no other is fetched. Even an empty buffer is slow to make. */
const COLUMNS = "s.name, e.revision, e.type, nullif(e.metadata, x''), iif(s.name GLOB '$$*', e.data, NULL)";

function listedAt(position: number, [stream, revision, type, metadata, data]: Columns): Listed {
  return { position, stream, revision, type, metadata: metadata ?? NO_BYTES, data: data ?? NO_BYTES };
}

/** A new source applies to later events only. Its record in the projection's own stream tells from where. */
function sourceHoldsAfter(db: Database, { name, source }: IndexRow): number {
  const sql = `SELECT position, data FROM events WHERE stream = (SELECT id FROM streams WHERE name = ?)
    ORDER BY revision DESC`;
  let after = headOf(db);
  for (const [position, data] of db.eachTuple<[number, Uint8Array]>(sql, projectionStream(name))) {
    if (membersOf(textOf(data)).query !== source) return after;
    after = position;
  }
  return 0;
}

function auditOf(db: Database, row: IndexRow): Audit | undefined {
  const { name, source, rebuiltTo } = row;
  let rule: IndexRule;
  try {
    rule = INDEX_KINDS[name].ruleOf(source);
  } catch {
    return undefined;
  }
  return { name, rule, after: sourceHoldsAfter(db, row), upTo: rebuiltTo ?? headOf(db), wanted: 0, found: 0 };
}

function listingsOf({ rule, upTo }: Audit, event: Listed): string[] {
  const listings = event.position <= upTo && isAboutUserStream(event.stream) ? rule(event) : undefined;
  return typeof listings === "string" ? [listings] : (listings ?? []);
}

/** Each entry leads to an event that belongs in its stream. Counts those that do. */
function* entryDamage(db: Database, audits: Audit[]): Damage {
  const sql = `SELECT i.revision, i.position, ${COLUMNS} FROM entries i
    LEFT JOIN events e ON e.position = i.position LEFT JOIN streams s ON s.id = e.stream WHERE i.stream = ?`;
  for (const { id, name } of streamsIn(db, "entries")) {
    const audit = audits.find((candidate) => candidate.name === indexerOf(name));
    // A name that is not well-formed text comes back from SQLite changed, but still finds its row.
    const isThis = (listing: string): boolean => listing === name || findStream(db, listing)?.id === id;
    for (const [entry, position, ...columns] of db.eachTuple<[number, number, ...Columns]>(sql, id)) {
      yield ROW;
      const event = listedAt(position, columns);
      let fault: string | undefined;
      if (event.stream === null) fault = "is missing";
      else if (!audit || event.position <= audit.after) continue;
      else if (listingsOf(audit, event).some(isThis)) audit.found += 1;
      else fault = "does not belong there";
      if (fault) yield `Revision ${entry} of "${name}" links to position ${position}, whose event ${fault}.`;
    }
  }
}

/** Counting finds an event that is left out with no search for each, and with nothing to remember. */
function* countDamage(db: Database, audits: Audit[]): Damage {
  const sql = `SELECT e.position, ${COLUMNS} FROM events e CROSS JOIN streams s WHERE s.id = e.stream`;
  for (const [position, ...columns] of db.eachTuple<[number, ...Columns]>(sql)) {
    yield ROW;
    const event = listedAt(position, columns);
    for (const audit of audits) if (event.position > audit.after) audit.wanted += listingsOf(audit, event).length;
  }
  for (const { name, wanted, found } of audits) {
    if (found !== wanted) yield `${name} has ${countOf(found, "link")} where the log calls for ${formatCount(wanted)}.`;
  }
}

export function* indexDamage(db: Database): Damage {
  const rows = indexRows(db);
  const head = headOf(db);
  // A store gets its indexes just after it is made.
  if (rows.length === 0 && head === 0) return;
  const audits: Audit[] = [];
  for (const name of SYSTEM_PROJECTIONS) {
    const row = rows.find((candidate) => candidate.name === name);
    const audit = row && auditOf(db, row);
    if (audit) audits.push(audit);
    else yield `The rule of ${name} ${row ? "cannot be read" : "is missing"}.`;
    if (Math.max(row?.frozenAt ?? 0, row?.rebuiltTo ?? 0) > head) yield `${name} stands past the end of the log.`;
  }
  yield* numberingDamage(db, "entries");
  yield* entryDamage(db, audits);
  yield* countDamage(db, audits);
  yield* orderDamage(db);
}
