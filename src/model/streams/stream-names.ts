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

/** The name up to its first dash. One that has no dash, or starts with one, has no category. */
export function categoryOf(stream: string): string | undefined {
  const dash = stream.indexOf("-");
  return dash > 0 ? stream.slice(0, dash) : undefined;
}

/** Whether one of the five system projections provides the stream. */
export function isIndexStream(stream: string): boolean {
  return stream === STREAMS_INDEX || INDEX_PREFIXES.some((prefix) => stream.startsWith(prefix));
}

export function isMetadataStream(stream: string): boolean {
  return stream.startsWith("$$");
}

export function metadataStreamOf(stream: string): string {
  return `$$${stream}`;
}

/** The stream that a metadata stream describes; any other stream is its own subject. */
export function subjectOf(stream: string): string {
  return isMetadataStream(stream) ? stream.slice(2) : stream;
}

/** Whether it is a user's stream or the metadata of one: the part of the log that `fromAll` and the indexes cover. */
export function isAboutUserStream(stream: string): boolean {
  return !isSystemStream(subjectOf(stream));
}

/** A stream that a projection keeps about itself, such as `$projections-NAME-result`; with no parts, its definition. */
export function projectionStream(projection: string, ...parts: string[]): string {
  return PROJECTIONS_PREFIX + [projection, ...parts].join("-");
}

export function checkStreamName(stream: string): void {
  if (stream === "") throw new EstuiError("invalid", "A stream needs a name.");
  if (subjectOf(stream) === "" || isMetadataStream(subjectOf(stream))) {
    throw new EstuiError(
      "invalid",
      `"${stream}" is not a stream name: $$ must be followed by the stream it describes.`,
    );
  }
  if (subjectOf(stream) === ALL) {
    throw new EstuiError("invalid", `${ALL} is the whole log and can only be read. Name a stream.`);
  }
}
