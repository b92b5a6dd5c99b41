import {
  CATEGORY_PREFIX,
  CATEGORY_STREAMS_PREFIX,
  CORRELATION_PREFIX,
  EVENT_TYPE_PREFIX,
  isIndexStream,
  STREAMS_INDEX,
} from "../streams/stream-names.ts";
import { countOf } from "../text/quantities.ts";
import { healthOf, type ProjectionStatus, type StaleIndex, type SystemProjection } from "./projection-status.ts";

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

/** A server's statistics trail its log by a moment, so with any traffic they show a few events that are not indexed. */
const MAX_USUAL_LAG = 300;

/** Whether a system projection is not running, or is further behind than one that keeps up ever is. */
export function isClearlyBehind(status: ProjectionStatus): boolean {
  if (healthOf(status) !== "catching-up") return healthOf(status) !== "caught-up";
  return status.lag === null ? status.progress < 100 : status.lag > MAX_USUAL_LAG;
}

/** The first of the streams whose system projection is behind, with one that is not running before one that lags. */
export function staleIndexAmong(
  streams: string[],
  statusOf: (name: SystemProjection) => ProjectionStatus | undefined,
  isBehind: (status: ProjectionStatus) => boolean = isClearlyBehind,
): StaleIndex | undefined {
  const stale = streams.flatMap((stream): StaleIndex[] => {
    const projection = indexerOf(stream);
    const status = projection && statusOf(projection);
    return status && isBehind(status) ? [{ stream, projection, health: healthOf(status), lag: status.lag }] : [];
  });
  return stale.find(({ health }) => health !== "catching-up") ?? stale[0];
}

export function staleIndexText({ stream, projection, health, lag }: StaleIndex): string {
  const behind = lag ? `${countOf(lag, "event")} behind` : "behind";
  return `${stream} may lack events: ${projection}, which writes it, is ${health === "catching-up" ? behind : health}.`;
}
