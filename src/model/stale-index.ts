import { healthOf, type ProjectionStatus, type StaleIndex, type SystemProjection } from "./projection-status.ts";
import { countOf } from "./quantities.ts";
import {
  CATEGORY_PREFIX,
  CATEGORY_STREAMS_PREFIX,
  CORRELATION_PREFIX,
  EVENT_TYPE_PREFIX,
  isIndexStream,
  STREAMS_INDEX,
} from "./stream-names.ts";

const INDEXERS: [prefix: string, name: SystemProjection][] = [
  [CATEGORY_PREFIX, "$by_category"],
  [EVENT_TYPE_PREFIX, "$by_event_type"],
  [CATEGORY_STREAMS_PREFIX, "$stream_by_category"],
  [CORRELATION_PREFIX, "$by_correlation_id"],
  [STREAMS_INDEX, "$streams"],
];

/** The system projection that provides a stream, if one does. */
export function indexerOf(stream: string): SystemProjection | undefined {
  return isIndexStream(stream) ? INDEXERS.find(([prefix]) => stream.startsWith(prefix))?.[1] : undefined;
}

/** The first of the streams whose system projection has not caught up, with one that is not running before one that lags. */
export function staleIndexAmong(
  streams: string[],
  statusOf: (name: SystemProjection) => ProjectionStatus | undefined,
): StaleIndex | undefined {
  const stale = streams.flatMap((stream): StaleIndex[] => {
    const projection = indexerOf(stream);
    const status = projection && statusOf(projection);
    if (!status || healthOf(status) === "caught-up") return [];
    return [{ stream, projection, health: healthOf(status), lag: status.lag }];
  });
  return stale.find(({ health }) => health !== "catching-up") ?? stale[0];
}

export function staleIndexText({ stream, projection, health, lag }: StaleIndex): string {
  const behind = lag ? `${countOf(lag, "event")} behind` : "behind";
  return `${stream} may lack events: ${projection}, which writes it, is ${health === "catching-up" ? behind : health}.`;
}
