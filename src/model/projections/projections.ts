import type { FilteredPageOptions, PageOptions, SearchPause } from "../paging.ts";
import type { LinkTarget } from "../streams/events.ts";
import type { ProjectionDefinition } from "./definition.ts";
import type { ProjectionConfig } from "./projection-config.ts";
import type { ProjectionEngine, ProjectionMode, ProjectionStatus } from "./projection-status.ts";

/** Options for `Projections.create`. */
export interface CreateOptions {
  /** Defaults to `Continuous`. */
  mode?: ProjectionMode;
  /** Allows the projection to call `emit` and `linkTo`. */
  emit?: boolean;
  /** Records the emitted streams, so that `delete` can remove them. Requires `emit`. */
  track?: boolean;
  /** Creates the projection without starting it. */
  stopped?: boolean;
  /** Where in its input the projection begins. Defaults to `start`. */
  from?: "start" | "end";
  /** Whether a one-time projection keeps checkpoints. Continuous ones always do, and transient ones never do. */
  checkpoints?: boolean;
  /** A server's engine, by default `v1`. The embedded store remembers it, but has only its own engine. */
  engine?: ProjectionEngine;
}

/** Options for `Projections.delete`, which select the streams to delete with the projection. */
export interface DeleteOptions {
  /** Deletes the streams that were tracked as emitted. */
  emitted?: boolean;
  /** Deletes the state stream that old servers kept. Current servers accept this option and ignore it. */
  state?: boolean;
  /** Deletes the checkpoint streams. */
  checkpoints?: boolean;
}

export interface PartitionState {
  /** The partition key, which is `""` for the root partition. */
  partition: string;
  /** The state as JSON text, or undefined if there is none. */
  state?: string;
  /** The result as JSON text, or undefined if there is none. */
  result?: string;
}

/** A stream that a projection has written to. */
export interface EmittedStream {
  stream: string;
  /** The number of events written since the last reset that affected this stream. */
  events: number;
  lastWrite: number;
  /** Whether deleting the projection with the option `emitted` also deletes this stream. */
  tracked: boolean;
}

export interface LogLine {
  /** A number that increases by one with each line. */
  sequence: number;
  time: number;
  /** `log` marks a line from the projection's own `log()` call. The other levels come from the engine. */
  level: "log" | "info" | "warning" | "error";
  text: string;
}

/**
 * Reads and manages a store's projections. A command's promise resolves once the command has taken effect. For example,
 * after `stop` the checkpoint has been written.
 */
export interface Projections {
  /**
   * Lists the projections of every mode, including the system projections, sorted by name. On a server, `lag` needs
   * extra reads and is computed only with `withLag`, for all projections or for those that it names.
   */
  list(options?: { withLag?: boolean | string[] }): Promise<ProjectionStatus[]>;
  status(name: string): Promise<ProjectionStatus>;
  source(name: string): Promise<string>;
  /** Returns what the source declares, or undefined if that is unknown, as when the source never compiled. */
  definition(name: string): Promise<ProjectionDefinition | undefined>;
  config(name: string): Promise<ProjectionConfig>;
  /** Returns the state of a partition (by default the root) as JSON text, or undefined if it has none. */
  state(name: string, partition?: string): Promise<string | undefined>;
  /** Returns the result of a partition (by default the root) as JSON text, or undefined if it has none. */
  result(name: string, partition?: string): Promise<string | undefined>;
  /** Returns a page of partitions, with their states and results. */
  partitions(name: string, options: FilteredPageOptions): Promise<(PartitionState & SearchPause)[]>;
  /** Returns a page of the streams that the projection has written to. */
  emitted(name: string, options: PageOptions): Promise<EmittedStream[]>;
  /** Returns the retained lines of the projection's log, oldest first. */
  log(name: string, afterSequence?: number): Promise<LogLine[]>;
  /** Creates a projection. As on a server, a source that does not compile is stored, and the projection faults. */
  create(name: string, source: string, options?: CreateOptions): Promise<void>;
  /**
   * Replaces the source. State and position are kept unless `reset` is set, and the emit setting is kept unless `emit`
   * is passed.
   */
  update(name: string, source: string, options?: { emit?: boolean; reset?: boolean }): Promise<void>;
  /** Replaces the settings. The projection must not be running. */
  setConfig(name: string, config: ProjectionConfig): Promise<void>;
  start(name: string): Promise<void>;
  /** Writes a checkpoint and stops the projection. */
  stop(name: string): Promise<void>;
  /** Stops the projection without writing a checkpoint. */
  abort(name: string): Promise<void>;
  /** Discards the projection's state and position, so that it processes its input again. */
  reset(name: string): Promise<void>;
  /**
   * Moves a faulted projection past the faulting event, records that in `$projections-NAME-skipped`, and starts the
   * projection. `event` is the event that the caller expects to skip. If the projection has since faulted on a
   * different event, nothing is skipped.
   */
  skip(name: string, event: LinkTarget): Promise<void>;
  /** Deletes a projection, which must be stopped (not aborted), faulted or completed. */
  delete(name: string, options?: DeleteOptions): Promise<void>;
  restartSubsystem(): Promise<void>;
}
