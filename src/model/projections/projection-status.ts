import { countOf } from "../text/quantities.ts";

/** A server's projection engine. It is chosen when a projection is created, and cannot change. */
export type ProjectionEngine = "v1" | "v2";

export type ProjectionMode = "Continuous" | "OneTime" | "Transient";

/** The statistics that a server reports for a projection, with the server's field names. */
export interface ProjectionStatistics {
  name: string;
  effectiveName: string;
  /** The server's compound status, such as `Faulted (Enabled)` or `Running/Paused`. `healthOf` summarises it. */
  status: string;
  /** Why the projection is faulted, if it is. */
  stateReason: string;
  checkpointStatus: string;
  mode: ProjectionMode;
  /** A percentage, which is exactly 100 only at the end of the input. */
  progress: number;
  position: string;
  lastCheckpoint: string;
  /** Milliseconds spent handling events since the projection was last started. */
  coreProcessingTime: number;
  readsInProgress: number;
  writesInProgress: number;
  partitionsCached: number;
  eventsProcessedAfterRestart: number;
  bufferedEvents: number;
  writePendingEventsBeforeCheckpoint: number;
  writePendingEventsAfterCheckpoint: number;
  version: number;
  epoch: number;
}

/** The kinds of fault. The `explain` command prints them as the codes of its findings, so scripts rely on them. */
export type FaultCode =
  /** Any other fault on an event, such as an error that a handler throws. */
  | "handler-threw"
  /** Any other fault, such as a source that does not load. */
  | "faulted"
  | "missing-value"
  | "malformed-json"
  | "timeout"
  | "too-large"
  | "state-not-json"
  | "bad-emit"
  | "bad-link"
  | "emit-in-init"
  | "emit-disabled"
  | "emit-target-deleted"
  | "emit-target-taken"
  | "event-order"
  | "empty-partition-key"
  | "duplicate-handler"
  | "unsupported-feature";

/** Why a projection faulted. `stateReason` has the same information as text. */
export interface Fault {
  /** The kind of fault. It is absent if only the message is known, as in a store written by estui 0.1.0. */
  code?: FaultCode;
  message: string;
  /** The line in the projection's source. Lines and columns count from 1. */
  line?: number;
  column?: number;
  /** The event that the projection was handling. */
  event?: { stream: string; revision: number; type: string };
  /**
   * The input stream of that event, and its revision or position there. It is set only if everything before the event
   * has been handled, and only then can the event be skipped.
   */
  place?: { input: string; cursor: number };
}

/** A projection's statistics, with the details that estui adds to them. */
export interface ProjectionStatus extends ProjectionStatistics {
  /** The number of input events that the projection has not reached yet, or null if that is unknown. */
  lag: number | null;
  /** The input streams and, if known, how far each has been read and how many events they hold in total. */
  input?: { streams: string[]; cursors?: number[]; events?: number };
  /**
   * When the last checkpoint was written, and how many events were handled since. It is absent if the projection keeps
   * no checkpoints.
   */
  checkpoint?: { time?: number; handledSince: number };
  fault?: Fault;
  /**
   * Whether the projection is enabled but makes no progress: no process runs it, something blocks it, or it was
   * observed to stand still.
   */
  unattended?: boolean;
  /** An input that may lack events because its system projection is behind. `lag` does not count those events. */
  staleIndex?: StaleIndex;
  /** The engine that was chosen for the projection. It is absent if a server does not give it away. */
  engine?: ProjectionEngine;
  /** Set if `engine` is only remembered, because the embedded engine runs the projection. */
  engineIgnored?: true;
  /** Set if engine V2 runs the projection. Its `fault` may then be set while the server reports `Running`. */
  v2?: V2Progress;
}

/** What is known about the progress of a projection on engine V2, which reports no position. */
export interface V2Progress {
  /** Whether there is evidence that it is behind. A `lag` above 0 is none, unless it is exact. */
  isBehind: boolean;
  /** If false, `lag` is an upper bound, which may include events that were handled after the last checkpoint. */
  isLagExact: boolean;
  /** How far the search for a handler that throws has got. It needs the right to read the checkpoint. */
  faultSearch: "done" | "running" | "unavailable";
  /** Set if so many events wait behind a handler that has thrown that a stop, and so an update, would never end. */
  cannotStop?: true;
}

/** An index stream, such as `$ce-order`, whose system projection has not caught up. */
export interface StaleIndex {
  stream: string;
  /** The system projection that writes the stream. `health` and `lag` describe this projection. */
  projection: SystemProjection;
  health: Health;
  lag: number | null;
}

/** Removes the fields that estui adds, which leaves only those that a server reports. */
export function statisticsOf(status: ProjectionStatus): ProjectionStatistics {
  const {
    lag: _lag,
    input: _input,
    checkpoint: _checkpoint,
    fault: _fault,
    unattended: _unattended,
    staleIndex: _staleIndex,
    engine: _engine,
    engineIgnored: _engineIgnored,
    v2: _v2,
    ...statistics
  } = status;
  return statistics;
}

/** The server's status strings for the states that the embedded engine has. */
export const STATUS = {
  starting: "Starting",
  running: "Running",
  paused: "Running/Paused",
  completing: "Running/Writing results",
  stopping: "Stopping",
  aborting: "Aborting",
  stopped: "Stopped",
  stoppedAfterFault: "Stopped/Faulted",
  aborted: "Aborted/Stopped",
  completed: "Completed/Stopped/Writing results",
  faultedAtLoad: "Faulted",
  faultedByUpdate: "Faulted/Stopped (Enabled)",
  faulted: "Faulted (Enabled)",
} as const;

export type Phase = "running" | "stopped" | "faulted" | "completed";
/** A projection's condition in one word. `stalled` means that it should be making progress but is not. */
export type Health = "caught-up" | "catching-up" | "stalled" | Exclude<Phase, "running">;

export function pendingWrites(status: ProjectionStatus): number {
  return status.writePendingEventsBeforeCheckpoint + status.writePendingEventsAfterCheckpoint;
}

/** Reduces a compound status to a phase, by its first word. */
export function phaseOf(status: string): Phase {
  if (status.startsWith("Faulted")) return "faulted";
  if (status.startsWith("Completed")) return "completed";
  return /^(Stopped|Aborted|Deleting)/.test(status) ? "stopped" : "running";
}

/** Whether the status is one that a server should pass through briefly before a projection starts or stops. */
export function isLoading(status: string): boolean {
  return /^(Creating|Loading|Loaded|Preparing|Prepared|LoadingStopped)\b/.test(status);
}

export function isStopping(status: string): boolean {
  return /^(Stopping|Aborting|Deleting)\b/.test(status);
}

/** The words that a server puts after `Running/`, `Starting/`, `Stopping/` and `Aborting/`. */
const DETAIL_WORDS = new Set([
  ...["Initial", "LoadStateRequested", "StateLoaded", "Subscribed", "Running", "Paused", "Suspended"],
  ...["Stopping", "Stopped", "FaultedStopping", "Faulted", "CompletingPhase", "PhaseCompleted", "Writing results"],
]);

export function isUnknownStatus(status: string): boolean {
  if (phaseOf(status) !== "running" || isLoading(status)) return false;
  const [first = "", ...details] = status.split("/");
  return !/^(Running|Starting|Stopping|Aborting)$/.test(first) || details.some((word) => !DETAIL_WORDS.has(word));
}

/** Whether a server is moving the projection between states, during which its statistics do not reflect its input. */
export function isInTransition(status: string): boolean {
  return (
    phaseOf(status) === "running" && status.includes("/") && !/^Running(\/(Paused|Writing results))+$/.test(status)
  );
}

/** Whether the projection is meant to run, even if a fault prevents it. */
export function isEnabled(status: string): boolean {
  return phaseOf(status) === "running" || status.includes("(Enabled)");
}

/** Summarises a projection's status in one word, such as `caught-up`, `stalled` or `faulted`. */
export function healthOf(projection: ProjectionStatus): Health {
  const phase = phaseOf(projection.status);
  if (phase !== "running") return phase;
  const { status, staleIndex, v2 } = projection;
  if (isLoading(status) || isUnknownStatus(status) || (v2 && projection.fault)) return "stalled";
  const isBehind = v2?.isBehind ?? (projection.lag === null ? projection.progress < 100 : projection.lag > 0);
  const isWriting = projection.writesInProgress + pendingWrites(projection) > 0 || projection.checkpointStatus !== "";
  if (isBehind || isWriting || isInTransition(status) || projection.mode !== "Continuous")
    return projection.unattended ? "stalled" : "catching-up";
  if (!staleIndex) return "caught-up";
  return staleIndex.health === "catching-up" ? "catching-up" : "stalled";
}

/** Returns a percentage rounded down to a tenth, so that 100 is never shown while an event is waiting. */
export function progressOf(lag: number, total: number): number {
  return lag <= 0 ? 100 : Math.max(0, Math.floor(((total - lag) / total) * 1000) / 10);
}

/**
 * Counts the input events that the projection has passed. On a server, `lag` omits upcoming events that the projection
 * will not handle, so the cursors are used as an upper bound.
 */
export function countPassedEvents({ input, lag }: ProjectionStatus): number | undefined {
  if (input?.events === undefined || lag === null) return undefined;
  if (lag === 0 || !input.cursors) return input.events - lag;
  const passed = input.cursors.reduce((sum, cursor) => sum + cursor + 1, 0);
  return Math.min(input.events - lag, passed);
}

/** Whether the projection may be less far behind than `lag` says. */
export function isLagUpperBound({ v2, lag }: ProjectionStatus): boolean {
  return v2?.isLagExact === false && Boolean(lag);
}

export function lagText(status: ProjectionStatus): string {
  if (status.lag === null) return "unknown";
  return `${isLagUpperBound(status) ? "at most " : ""}${countOf(status.lag, "event")}`;
}

export function faultText({ message, line, column, event }: Fault): string {
  const location = line === undefined ? "" : ` (line ${line}, column ${column})`;
  return `${message}${location}${event ? `, at event ${event.revision}@${event.stream} ${event.type}` : ""}`;
}

/**
 * Returns the reason for a projection's state on one line. It prefers `fault`, because a server's own text has several
 * lines and names a position rather than the event.
 */
export function reasonOf({ fault, stateReason }: ProjectionStatus): string {
  return (fault ? faultText(fault) : stateReason).replace(/\s*[\r\n]\s*/g, " ");
}

export const SYSTEM_PROJECTIONS = [
  "$streams",
  "$stream_by_category",
  "$by_category",
  "$by_event_type",
  "$by_correlation_id",
] as const;

export type SystemProjection = (typeof SYSTEM_PROJECTIONS)[number];

export function isSystemProjection(name: string): name is SystemProjection {
  return (SYSTEM_PROJECTIONS as readonly string[]).includes(name);
}
