import type { FilteredPageOptions, PageOptions, SearchPause } from "../paging.ts";
import type { LinkTarget } from "../streams/events.ts";
import type { ProjectionDefinition } from "./definition.ts";
import type { ProjectionConfig } from "./projection-config.ts";
import type { ProjectionMode, ProjectionStatus } from "./projection-status.ts";

export interface CreateOptions {
  mode?: ProjectionMode;
  emit?: boolean;
  track?: boolean;
  stopped?: boolean;
  from?: "start" | "end";
  /** Whether a one-time projection keeps checkpoints. A continuous one always does, a transient one never. */
  checkpoints?: boolean;
}

export interface DeleteOptions {
  /** The streams that were tracked as emitted. */
  emitted?: boolean;
  /** A current server takes this and deletes nothing more. Old ones kept state in a stream. */
  state?: boolean;
  checkpoints?: boolean;
}

export interface PartitionState {
  /** `""` at the root. */
  partition: string;
  /** JSON text, or undefined when there is none. */
  state?: string;
  result?: string;
}

export interface EmittedStream {
  stream: string;
  /** Written since the last reset that reached this stream. */
  events: number;
  lastWrite: number;
  /** Whether a delete with `emitted` removes it. */
  tracked: boolean;
}

export interface LogLine {
  /** Rises by one with each line. */
  sequence: number;
  time: number;
  /** `log` is the projection's own call; the others are the engine's. */
  level: "log" | "info" | "warning" | "error";
  text: string;
}

/** A command's promise settles when it has taken effect: after `stop`, the checkpoint is written. */
export interface Projections {
  /** Every mode, the system projections included, by name. On a server, `lag` costs reads and has to be asked for. */
  list(options?: { withLag?: boolean }): Promise<ProjectionStatus[]>;
  status(name: string): Promise<ProjectionStatus>;
  source(name: string): Promise<string>;
  /** What the source declares; undefined when that is not known, as for one that never compiled. */
  definition(name: string): Promise<ProjectionDefinition | undefined>;
  config(name: string): Promise<ProjectionConfig>;
  /** JSON text, or undefined when the partition has none. */
  state(name: string, partition?: string): Promise<string | undefined>;
  result(name: string, partition?: string): Promise<string | undefined>;
  partitions(name: string, options: FilteredPageOptions): Promise<(PartitionState & SearchPause)[]>;
  emitted(name: string, options: PageOptions): Promise<EmittedStream[]>;
  /** The lines that are kept, oldest first. */
  log(name: string, afterSequence?: number): Promise<LogLine[]>;
  /** As on a server, a source that does not compile is stored, and faults the projection. */
  create(name: string, source: string, options?: CreateOptions): Promise<void>;
  /** Keeps state and position unless `reset`, and the emit flag unless given. */
  update(name: string, source: string, options?: { emit?: boolean; reset?: boolean }): Promise<void>;
  /** Only while it is not running. */
  setConfig(name: string, config: ProjectionConfig): Promise<void>;
  start(name: string): Promise<void>;
  stop(name: string): Promise<void>;
  abort(name: string): Promise<void>;
  reset(name: string): Promise<void>;
  /**
   * Moves a faulted projection past the one event that broke it, records that in `$projections-NAME-skipped`, and
   * starts it. `event` is the one that the user was shown; if it has faulted on another since, nothing is skipped.
   */
  skip(name: string, event: LinkTarget): Promise<void>;
  /** Only when stopped (not aborted), faulted or completed. */
  delete(name: string, options?: DeleteOptions): Promise<void>;
  restartSubsystem(): Promise<void>;
}
