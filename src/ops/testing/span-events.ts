// Exports the events that a debugger session stepped through, so that they can be saved as the input of a test case.

import { hasCode } from "../../model/errors.ts";
import { membersOf } from "../../model/json.ts";
import { cursorIn } from "../../model/projections/definition.ts";
import { eventJson } from "../../model/streams/event-json.ts";
import {
  addressOf,
  cursorOf,
  END_OF_STREAM,
  METADATA_TYPE,
  NO_BYTES,
  type ReadEvent,
  type RecordedEvent,
  recordOf,
  TOMBSTONE_TYPE,
} from "../../model/streams/events.ts";
import { sortInLogOrder } from "../../model/streams/log-order.ts";
import {
  ALL,
  describedStreamOf,
  isAboutUserStream,
  isIndexStream,
  isMetadataStream,
  metadataStreamOf,
} from "../../model/streams/stream-names.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { textOf } from "../../model/text/text.ts";
import type { SteppedRange } from "../debugger/step.ts";
import { eventPages } from "../pages.ts";

/** The revision used for a record that a category stream refers to without stating its revision. */
const UNKNOWN_REVISION = 0;
const PLACEHOLDER_TYPE = "NotStepped";

async function* readInputRange(
  streams: Streams,
  stream: string,
  { from, to }: SteppedRange,
): AsyncGenerator<ReadEvent> {
  // Links are not resolved in `$all`, which contains their targets anyway.
  const options = { from: cursorIn(from, stream) + 1, resolveLinks: stream !== ALL };
  try {
    for await (const page of eventPages(streams, stream, options)) {
      for (const read of page) {
        if (cursorOf(stream, read) > cursorIn(to, stream)) return;
        if (stream !== ALL || isAboutUserStream(recordOf(read).stream)) yield read;
      }
    }
  } catch (error) {
    // A projection treats a missing or deleted input as empty.
    if (!hasCode(error, "stream-not-found", "stream-deleted")) throw error;
  }
}

/**
 * Reconstructs the record that was written to a category's stream, in the two cases where reading the category returns
 * something else: the record was a tombstone, or was itself a link.
 */
function reconstructOriginalRecord({ event, link, origin }: ReadEvent): RecordedEvent | undefined {
  if (!link || origin === undefined) return undefined;
  if (event)
    return origin === describedStreamOf(event.stream)
      ? undefined
      : { ...link, stream: origin, revision: UNKNOWN_REVISION };
  if (!("$deleted" in membersOf(textOf(link.metadata)))) return undefined;
  return { ...link, stream: origin, revision: END_OF_STREAM, type: TOMBSTONE_TYPE, data: NO_BYTES, metadata: NO_BYTES };
}

/**
 * Yields the lines that fill a gap in revisions before an event. An import would otherwise close the gap, which would
 * break links and change `sequenceNumber`.
 */
function* paddingLines({ stream, revision }: RecordedEvent, nextRevision: number): Generator<string> {
  if (revision <= nextRevision || revision === END_OF_STREAM || isMetadataStream(stream)) return;
  if (nextRevision === 0) {
    yield JSON.stringify({ stream: metadataStreamOf(stream), type: METADATA_TYPE, data: { $tb: revision } });
    return;
  }
  for (let gap = nextRevision; gap < revision; gap++)
    yield JSON.stringify({ stream, revision: gap, type: PLACEHOLDER_TYPE });
}

/** Returns NDJSON lines that, imported into an empty store, give a projection the same events as `span` covers. */
export async function spanEventLines(streams: Streams, span: SteppedRange): Promise<string[]> {
  const records = new Map<string, RecordedEvent>();
  for (const { stream } of span.inputs) {
    for await (const read of readInputRange(streams, stream, span)) {
      for (const record of [read.event, read.link, reconstructOriginalRecord(read)]) {
        // The importing store builds its own indexes.
        if (record && !isIndexStream(record.stream)) records.set(`${record.id} ${addressOf(record)}`, record);
      }
    }
  }
  // A projection that reads `$all` would fold the padding events, so it gets none.
  const shouldPad = span.inputs.every(({ stream }) => stream !== ALL);
  const nextRevisions = new Map<string, number>();
  const lines: string[] = [];
  for (const event of sortInLogOrder([...records.values()])) {
    const nextRevision = nextRevisions.get(event.stream) ?? 0;
    if (shouldPad) for (const line of paddingLines(event, nextRevision)) lines.push(line);
    nextRevisions.set(event.stream, Math.max(nextRevision, event.revision) + 1);
    lines.push(eventJson({ event }));
  }
  return lines;
}
