export type ProjectionMode = "Continuous" | "OneTime" | "Transient";

/** The server's statistics, under the server's names. */
export interface ProjectionStatistics {
  name: string;
  effectiveName: string;
  /** Compound, such as `Faulted (Enabled)` or `Running/Paused`. Read it with `phaseOf`. */
  status: string;
  stateReason: string;
  checkpointStatus: string;
  mode: ProjectionMode;
  /** Percent, and exactly 100 only at the end of the input. */
  progress: number;
  position: string;
  lastCheckpoint: string;
  /** Milliseconds spent folding since it was last started. */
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

/** The kinds of fault. `explain` gives them as the codes of its findings, so scripts rely on them. */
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

/** Why a projection stopped itself. `stateReason` has the same as one line. */
export interface Fault {
  /** Set where the fault is raised. Absent when only its text is known, as in a store that estui 0.1.0 wrote. */
  code?: FaultCode;
  message: string;
  /** In the projection's own source, from 1. */
  line?: number;
  column?: number;
  /** The event that it was handling. */
  event?: { stream: string; revision: number; type: string };
  /** Where that event lies in the input, when everything before it has been handled. Only then can it be skipped. */
  place?: { input: string; cursor: number };
}

export interface ProjectionStatus extends ProjectionStatistics {
  /** Events of its input that it has not reached, or null where that cannot be known. */
  lag: number | null;
  /** The streams that it reads, how far it is in each, and how many events they hold, where known. */
  input?: { streams: string[]; cursors?: number[]; events?: number };
  /** When the last checkpoint was written, and how many events were handled since, where it keeps any. */
  checkpoint?: { time?: number; handledSince: number };
  fault?: Fault;
  /** It is enabled but gets nowhere: no process runs it, something holds it up, or `Movement` saw it stand still. */
  unattended?: boolean;
  /** An input that lacks events, or may, because its system projection has not caught up. `lag` leaves those out. */
  staleIndex?: StaleIndex;
}

export interface StaleIndex {
  stream: string;
  /** The system projection that writes the stream, with its own health and lag. */
  projection: SystemProjection;
  health: Health;
  lag: number | null;
}

/** Only what a server tells too. */
export function statisticsOf(status: ProjectionStatus): ProjectionStatistics {
  const {
    lag: _lag,
    input: _input,
    checkpoint: _checkpoint,
    fault: _fault,
    unattended: _unattended,
    staleIndex: _staleIndex,
    ...statistics
  } = status;
  return statistics;
}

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
export type Health = "caught-up" | "catching-up" | "stalled" | Exclude<Phase, "running">;

export function pendingWrites(status: ProjectionStatus): number {
  return status.writePendingEventsBeforeCheckpoint + status.writePendingEventsAfterCheckpoint;
}

/** What a compound status comes to. Its first word decides. */
export function phaseOf(status: string): Phase {
  if (status.startsWith("Faulted")) return "faulted";
  if (status.startsWith("Completed")) return "completed";
  return /^(Stopped|Aborted|Deleting)/.test(status) ? "stopped" : "running";
}

/** A server's steps before a projection starts or rests. Each should last a moment. */
export function isLoading(status: string): boolean {
  return /^(Creating|Loading|Loaded|Preparing|Prepared|LoadingStopped)\b/.test(status);
}

export function isHalting(status: string): boolean {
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

/** Whether a server is taking it from one state to another, so that its figures say nothing of its input. */
export function isInTransition(status: string): boolean {
  return (
    phaseOf(status) === "running" && status.includes("/") && !/^Running(\/(Paused|Writing results))+$/.test(status)
  );
}

/** Whether it is meant to run, even if a fault keeps it from that. */
export function isEnabled(status: string): boolean {
  return phaseOf(status) === "running" || status.includes("(Enabled)");
}

export function healthOf(projection: ProjectionStatus): Health {
  const phase = phaseOf(projection.status);
  if (phase !== "running") return phase;
  const { status, staleIndex } = projection;
  if (isLoading(status) || isUnknownStatus(status)) return "stalled";
  const isBehind = projection.lag === null ? projection.progress < 100 : projection.lag > 0;
  const isWriting = projection.writesInProgress + pendingWrites(projection) > 0 || projection.checkpointStatus !== "";
  if (isBehind || isWriting || isInTransition(status) || projection.mode !== "Continuous")
    return projection.unattended ? "stalled" : "catching-up";
  if (!staleIndex) return "caught-up";
  return staleIndex.health === "catching-up" ? "catching-up" : "stalled";
}

/** Rounded down to a tenth, so that 100 is never shown while an event is waiting. */
export function progressOf(lag: number, total: number): number {
  return lag <= 0 ? 100 : Math.max(0, Math.floor(((total - lag) / total) * 1000) / 10);
}

/** How many events of its input it is past. A server's lag leaves out those ahead that it will not handle. */
export function reachedOf({ input, lag }: ProjectionStatus): number | undefined {
  if (input?.events === undefined || lag === null) return undefined;
  if (lag === 0 || !input.cursors) return input.events - lag;
  const passed = input.cursors.reduce((sum, cursor) => sum + cursor + 1, 0);
  return Math.min(input.events - lag, passed);
}

export function faultText({ message, line, column, event }: Fault): string {
  const place = line === undefined ? "" : ` (line ${line}, column ${column})`;
  return `${message}${place}${event ? `, at event ${event.revision}@${event.stream} ${event.type}` : ""}`;
}

/** On one line. A server's own wording takes several, and names a position and not the event. */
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
