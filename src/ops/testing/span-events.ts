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
import {
  ALL,
  isAboutUserStream,
  isIndexStream,
  isMetadataStream,
  metadataStreamOf,
  subjectOf,
} from "../../model/streams/stream-names.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { textOf } from "../../model/text/text.ts";
import type { Span } from "../debugger/step.ts";
import { eventPages } from "../pages.ts";

/** For a record that a category lists without telling its revision. */
const UNNUMBERED = 0;
const PLACEHOLDER_TYPE = "NotStepped";

async function* readsOf(streams: Streams, stream: string, { from, to }: Span): AsyncGenerator<ReadEvent> {
  // In `$all`, what a link points to is there in its own right.
  const options = { from: cursorIn(from, stream) + 1, resolveLinks: stream !== ALL };
  try {
    for await (const page of eventPages(streams, stream, options)) {
      for (const read of page) {
        if (cursorOf(stream, read) > cursorIn(to, stream)) return;
        if (stream !== ALL || isAboutUserStream(recordOf(read).stream)) yield read;
      }
    }
  } catch (error) {
    // To a projection, such an input is merely empty.
    if (!hasCode(error, "stream-not-found", "stream-deleted")) throw error;
  }
}

/** What was written to the stream of a category, where a read gives something else: a tombstone, or a link. */
function recordBehind({ event, link, origin }: ReadEvent): RecordedEvent | undefined {
  if (!link || origin === undefined) return undefined;
  if (event) return origin === subjectOf(event.stream) ? undefined : { ...link, stream: origin, revision: UNNUMBERED };
  if (!("$deleted" in membersOf(textOf(link.metadata)))) return undefined;
  return { ...link, stream: origin, revision: END_OF_STREAM, type: TOMBSTONE_TYPE, data: NO_BYTES, metadata: NO_BYTES };
}

/** An import closes gaps in revisions, which would break links and change what `sequenceNumber` gives. */
function* padding({ stream, revision }: RecordedEvent, next: number): Generator<string> {
  if (revision <= next || revision === END_OF_STREAM || isMetadataStream(stream)) return;
  if (next === 0) {
    yield JSON.stringify({ stream: metadataStreamOf(stream), type: METADATA_TYPE, data: { $tb: revision } });
    return;
  }
  for (let gap = next; gap < revision; gap++) yield JSON.stringify({ stream, revision: gap, type: PLACEHOLDER_TYPE });
}

/** Lines for `import` from which an empty store gives a projection the events of the span. */
export async function spanEventLines(streams: Streams, span: Span): Promise<string[]> {
  const records = new Map<string, RecordedEvent>();
  for (const { stream } of span.inputs) {
    for await (const read of readsOf(streams, stream, span)) {
      for (const record of [read.event, read.link, recordBehind(read)]) {
        // Another store builds its own indexes.
        if (record && !isIndexStream(record.stream)) records.set(`${record.id} ${addressOf(record)}`, record);
      }
    }
  }
  // Padding would be part of `$all`, and so would be folded.
  const pads = span.inputs.every(({ stream }) => stream !== ALL);
  const nextRevisions = new Map<string, number>();
  const lines: string[] = [];
  for (const event of [...records.values()].sort((a, b) => a.position - b.position)) {
    const next = nextRevisions.get(event.stream) ?? 0;
    if (pads) for (const line of padding(event, next)) lines.push(line);
    nextRevisions.set(event.stream, Math.max(next, event.revision) + 1);
    lines.push(eventJson({ event }));
  }
  return lines;
}
