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

/** The streams that list an event. It is asked only about events in or about users' streams. */
export type IndexRule = (event: IndexedEvent) => string | string[] | undefined;

interface IndexKind {
  /** How the names of its streams begin. */
  prefix: string;
  defaultSource: string;
  /** Refuses a source that it cannot read. */
  ruleOf(source: string): IndexRule;
}

const FIRST_DASH = "first\r\n-";

/** Gives the name of a stream's category after `prefix`. */
function categoriser(source: string, prefix: string): (stream: string) => string | undefined {
  const [, end = "last", separator] = /^\s*(?:(first|last)\s*[\r\n]\s*)?(\S)\s*$/iu.exec(source) ?? [];
  if (separator === undefined) {
    throw new EstuiError("invalid", 'The source must be two lines: "first" or "last", then one separator character.');
  }
  const isFirst = end.toLowerCase() === "first";
  return (stream) => {
    const at = isFirst ? stream.indexOf(separator) : stream.lastIndexOf(separator);
    return at > 0 && !isSystemStream(stream) ? prefix + stream.slice(0, at) : undefined;
  };
}

function correlationRule(source: string): IndexRule {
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
    defaultSource: FIRST_DASH,
    ruleOf(source) {
      const categoryOf = categoriser(source, CATEGORY_STREAMS_PREFIX);
      return (event) => (event.revision === 0 ? categoryOf(event.stream) : undefined);
    },
  },
  $by_category: {
    prefix: CATEGORY_PREFIX,
    defaultSource: FIRST_DASH,
    ruleOf(source) {
      const categoryOf = categoriser(source, CATEGORY_PREFIX);
      return (event) => categoryOf(streamDeletedBy(event) ?? event.stream);
    },
  },
  $by_event_type: { prefix: EVENT_TYPE_PREFIX, defaultSource: "", ruleOf: () => eventTypeRule },
  $by_correlation_id: {
    prefix: CORRELATION_PREFIX,
    defaultSource: '{"correlationIdProperty":"$correlationId"}',
    ruleOf: correlationRule,
  },
};
