import { EstuiError } from "../errors.ts";

export const ALL = "$all";
export const STREAMS_INDEX = "$streams";
export const CATEGORY_PREFIX = "$ce-";
export const EVENT_TYPE_PREFIX = "$et-";
export const DELETES_INDEX = `${EVENT_TYPE_PREFIX}$deleted`;
export const CATEGORY_STREAMS_PREFIX = "$category-";
export const CORRELATION_PREFIX = "$bc-";
export const PROJECTIONS_PREFIX = "$projections-";
export const STATS_PREFIX = "$stats-";
export const PROJECTION_REGISTRY = `${PROJECTIONS_PREFIX}$all`;

const INDEX_PREFIXES = [CATEGORY_PREFIX, EVENT_TYPE_PREFIX, CATEGORY_STREAMS_PREFIX, CORRELATION_PREFIX];

export function isSystemStream(stream: string): boolean {
  return stream.startsWith("$");
}

/** Returns the name up to its first dash. A name that has no dash, or starts with one, has no category. */
export function categoryOf(stream: string): string | undefined {
  const dash = stream.indexOf("-");
  return dash > 0 ? stream.slice(0, dash) : undefined;
}

/** Whether the stream is written by one of the five system projections. */
export function isIndexStream(stream: string): boolean {
  return stream === STREAMS_INDEX || INDEX_PREFIXES.some((prefix) => stream.startsWith(prefix));
}

export function isMetadataStream(stream: string): boolean {
  return stream.startsWith("$$");
}

export function metadataStreamOf(stream: string): string {
  return `$$${stream}`;
}

/** Returns the stream that a metadata stream describes. Any other stream name is returned unchanged. */
export function describedStreamOf(stream: string): string {
  return isMetadataStream(stream) ? stream.slice(2) : stream;
}

/** Whether this is a user stream or its metadata stream. `fromAll` and the system projections cover only these. */
export function isAboutUserStream(stream: string): boolean {
  return !isSystemStream(describedStreamOf(stream));
}

/**
 * Names one of a projection's own streams, such as `$projections-NAME-result`. With no `parts`, it names the stream
 * that holds the projection's definition.
 */
export function projectionStream(projection: string, ...parts: string[]): string {
  return PROJECTIONS_PREFIX + [projection, ...parts].join("-");
}

export function checkStreamName(stream: string): void {
  if (stream === "") throw new EstuiError("invalid", "A stream needs a name.");
  if (describedStreamOf(stream) === "" || isMetadataStream(describedStreamOf(stream))) {
    throw new EstuiError(
      "invalid",
      `"${stream}" is not a stream name: $$ must be followed by the stream it describes.`,
    );
  }
  if (describedStreamOf(stream) === ALL) {
    throw new EstuiError("invalid", `${ALL} is the whole log and can only be read. Name a stream.`);
  }
}
