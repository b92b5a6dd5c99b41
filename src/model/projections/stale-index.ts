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

const PROJECTIONS_BY_PREFIX: [prefix: string, name: SystemProjection][] = [
  [CATEGORY_PREFIX, "$by_category"],
  [EVENT_TYPE_PREFIX, "$by_event_type"],
  [CATEGORY_STREAMS_PREFIX, "$stream_by_category"],
  [CORRELATION_PREFIX, "$by_correlation_id"],
  [STREAMS_INDEX, "$streams"],
];

/** Returns the system projection that writes an index stream, or undefined for any other stream. */
export function indexingProjectionOf(stream: string): SystemProjection | undefined {
  return isIndexStream(stream) ? PROJECTIONS_BY_PREFIX.find(([prefix]) => stream.startsWith(prefix))?.[1] : undefined;
}

/** A server's statistics trail its log slightly, so under any traffic they show a few events as not yet indexed. */
const MAX_USUAL_LAG = 300;

/** Whether a system projection is not running, or lags by more than is normal for one that keeps up. */
export function isClearlyBehind(status: ProjectionStatus): boolean {
  if (healthOf(status) !== "catching-up") return healthOf(status) !== "caught-up";
  return status.lag === null ? status.progress < 100 : status.lag > MAX_USUAL_LAG;
}

/** Finds the first stream whose system projection is behind. One that is not running wins over one that lags. */
export function staleIndexAmong(
  streams: string[],
  statusOf: (name: SystemProjection) => ProjectionStatus | undefined,
  isBehind: (status: ProjectionStatus) => boolean = isClearlyBehind,
): StaleIndex | undefined {
  const stale = streams.flatMap((stream): StaleIndex[] => {
    const projection = indexingProjectionOf(stream);
    const status = projection && statusOf(projection);
    return status && isBehind(status) ? [{ stream, projection, health: healthOf(status), lag: status.lag }] : [];
  });
  return stale.find(({ health }) => health !== "catching-up") ?? stale[0];
}

export function staleIndexText({ stream, projection, health, lag }: StaleIndex): string {
  const behind = lag ? `${countOf(lag, "event")} behind` : "behind";
  return `${stream} may lack events: ${projection}, which writes it, is ${health === "catching-up" ? behind : health}.`;
}
