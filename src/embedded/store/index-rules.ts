/** The rules by which the five system projections decide which of their streams link to an event. */
import { EstuiError } from "../../model/errors.ts";
import { membersOf } from "../../model/json.ts";
import type { SystemProjection } from "../../model/projections/projection-status.ts";
import { LINK_TYPE, type RecordedEvent, TOMBSTONE_TYPE } from "../../model/streams/events.ts";
import { streamDeletedBy } from "../../model/streams/stream-metadata.ts";
import {
  CATEGORY_PREFIX,
  CATEGORY_STREAMS_PREFIX,
  CORRELATION_PREFIX,
  DELETES_INDEX,
  EVENT_TYPE_PREFIX,
  isMetadataStream,
  isSystemStream,
  STREAMS_INDEX,
} from "../../model/streams/stream-names.ts";
import { textOf } from "../../model/text/text.ts";

export type IndexedEvent = Pick<RecordedEvent, "stream" | "revision" | "type" | "data" | "metadata">;

/** Returns the index streams that link to an event. It is called only for events in user streams and their metadata. */
export type IndexRule = (event: IndexedEvent) => string | string[] | undefined;

interface IndexKind {
  /** The prefix of the names of its streams. */
  prefix: string;
  defaultSource: string;
  /** Builds the rule from the system projection's source. Throws if the source is invalid. */
  ruleOf(source: string): IndexRule;
}

const FIRST_DASH_SOURCE = "first\r\n-";

/** Parses a category projection's source into a function that returns `prefix` followed by a stream's category. */
function parseCategorySource(source: string, prefix: string): (stream: string) => string | undefined {
  const [, end = "last", separator] = /^\s*(?:(first|last)\s*[\r\n]\s*)?(\S)\s*$/iu.exec(source) ?? [];
  if (separator === undefined) {
    throw new EstuiError("invalid", 'The source must be two lines: "first" or "last", then one separator character.');
  }
  const isFirst = end.toLowerCase() === "first";
  return (stream) => {
    const separatorIndex = isFirst ? stream.indexOf(separator) : stream.lastIndexOf(separator);
    return separatorIndex > 0 && !isSystemStream(stream) ? prefix + stream.slice(0, separatorIndex) : undefined;
  };
}

function parseCorrelationRule(source: string): IndexRule {
  const key = source.trim() === "" ? "$correlationId" : membersOf(source).correlationIdProperty;
  if (typeof key !== "string") {
    throw new EstuiError("invalid", 'The source must be JSON such as {"correlationIdProperty":"$correlationId"}.');
  }
  return ({ type, metadata }) => {
    if (type === LINK_TYPE || metadata.length === 0) return undefined;
    const id = membersOf(textOf(metadata))[key];
    return typeof id === "string" || typeof id === "number" ? CORRELATION_PREFIX + id : undefined;
  };
}

const eventTypeRule: IndexRule = (event) => {
  if (event.type === LINK_TYPE) return undefined;
  if (event.type === TOMBSTONE_TYPE) return DELETES_INDEX;
  const stream = EVENT_TYPE_PREFIX + event.type;
  return isMetadataStream(event.stream) && streamDeletedBy(event) !== undefined ? [stream, DELETES_INDEX] : stream;
};

export const INDEX_KINDS: Record<SystemProjection, IndexKind> = {
  $streams: {
    prefix: STREAMS_INDEX,
    defaultSource: "",
    ruleOf: () => (event) => (event.revision === 0 ? STREAMS_INDEX : undefined),
  },
  $stream_by_category: {
    prefix: CATEGORY_STREAMS_PREFIX,
    defaultSource: FIRST_DASH_SOURCE,
    ruleOf(source) {
      const categoryStreamOf = parseCategorySource(source, CATEGORY_STREAMS_PREFIX);
      return (event) => (event.revision === 0 ? categoryStreamOf(event.stream) : undefined);
    },
  },
  $by_category: {
    prefix: CATEGORY_PREFIX,
    defaultSource: FIRST_DASH_SOURCE,
    ruleOf(source) {
      const categoryStreamOf = parseCategorySource(source, CATEGORY_PREFIX);
      return (event) => categoryStreamOf(streamDeletedBy(event) ?? event.stream);
    },
  },
  $by_event_type: { prefix: EVENT_TYPE_PREFIX, defaultSource: "", ruleOf: () => eventTypeRule },
  $by_correlation_id: {
    prefix: CORRELATION_PREFIX,
    defaultSource: '{"correlationIdProperty":"$correlationId"}',
    ruleOf: parseCorrelationRule,
  },
};
