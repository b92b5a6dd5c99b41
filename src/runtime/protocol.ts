// The messages between the host (the process that uses projections) and a sandbox process, and the interface between
// the sandbox process and the realm (our code inside each projection's vm context).

import type { ProjectionDefinition } from "../model/projections/definition.ts";
import type { Dialect } from "../model/projections/dialect.ts";
import type { FaultCode } from "../model/projections/projection-status.ts";

/** The file name under which a source runs. It identifies the source's frames in a stack trace. */
export const SOURCE_FILE = "projection.js";

/** When tracing, `globalThis[Symbol.for(PREVIEW_SYMBOL)]` is the function that previews a value for the debugger. */
export const PREVIEW_SYMBOL = "estui.preview";

/** The exit code of a sandbox process that ends itself because it holds too much memory outside its heap. */
export const OUT_OF_MEMORY_EXIT_CODE = 70;

/** The response to a request that timed out only because the machine was busy. The projection must be loaded again. */
export const CPU_STARVED = "starved";

/** The response to a page that was sent ahead while the previous page was unfinished. The page is ignored. */
export const DECLINED = "declined";

export interface LoadOptions {
  dialect?: Dialect;
  mayEmit: boolean;
  /** The time limit for one event. */
  timeoutMs: number;
  /** Report what each event did, for the debugger. */
  isTracing?: boolean;
  /** True if no partition has a state yet. */
  isBlank?: boolean;
}

export type FoldRequest =
  /** The body is a page of packed events. `isAhead` means that it was sent before the previous page's response came. */
  | { op: "fold"; isAhead: boolean }
  /** Continues an unfinished page. The body is the JSON of the `WirePartition`s that the sandbox reported missing. */
  | { op: "fold-rest" };

export type ProjectionRequest =
  | FoldRequest
  /** The body is the source. `starvations` counts the `CPU_STARVED` responses that the projection has had so far. */
  | { op: "load"; options: LoadOptions; starvations: number }
  | { op: "unload" };

/** The first line of a request. The remaining text is the request's body. */
export type RequestHeader =
  | (ProjectionRequest & { id: number })
  /** The body is the realm's code. */
  | { op: "boot" }
  /** The body is a `LineCommand`. Only a process that was started for line debugging supports it. */
  | { op: "debug" };

/** A name that the source uses but that does not exist. The host turns it into a hint in the fault's message. */
export interface UnknownName {
  kind: "undefined-name" | "missing-method" | "unknown-option";
  name: string;
}

/** A fault as the sandbox reports it. The host converts it with `toFault`. */
export interface RealmFault {
  /** Absent for an error that the source threw itself, and for any other error without a specific code. */
  code?: FaultCode;
  unknownName?: UnknownName;
  message: string;
  line?: number;
  column?: number;
  /** The text of the function that was running. It locates the fault in the source when the stack trace does not. */
  runningFunction?: string;
}

export type LoadResponse = { logs: string[] } & (
  | {
      definition: ProjectionDefinition;
      warnings: string[];
      /** Warnings about features that only old servers have. */
      legacyWarnings: string[];
      handlers: [name: string, text: string][];
      fault?: undefined;
    }
  | { fault: RealmFault }
);

/** A partition in compact form. A result of `true` means that the result equals the state, which is the usual case. */
export type WirePartition = [key: string, state: string | null, result: string | true | null];

/** Something to write because of an event: an emitted event, a changed result, or the name of a new partition. */
export type Output =
  | { kind: "emit"; stream: string; type: string; isJson: boolean; data: string; metadata?: string }
  | { kind: "result"; partition: string; result?: string }
  | { kind: "partition"; partition: string };

export type SkipReason = "no-handler" | "no-partition" | "malformed-body" | "dead-link" | "other-stream";

/** What one event did: the reason it was skipped, or its partition followed by the partitions that it changed. */
export type EventTrace = SkipReason | [partition: string, ...changes: WirePartition[]];

/** The result of folding for one time slice. An `item` is the index of an event in the page. */
export interface FoldResponse {
  /** The number of the page's events that are finished, including those of earlier responses. */
  finishedCount: number;
  /** The number of events that were handled. This and the lists below cover only the current request. */
  handled: number;
  changes: WirePartition[];
  outputs: [item: number, output: Output][];
  logs: [item: number, text: string][];
  /** When tracing, there is one trace for each event that was finished. */
  traces: EventTrace[];
  /** When tracing, true if the source has read the clock or drawn a random number. */
  isNondeterministic: boolean;
  /** The partitions whose state the host must send before folding can continue, in the order they are needed. */
  missingPartitions: string[];
  partitionsCached: number;
  fault?: RealmFault & { item: number; partition?: string };
}

/**
 * The functions that the sandbox process calls inside a projection's vm context. Only primitives and the source's own
 * errors pass in, and only primitives pass out.
 */
export interface Realm {
  /** Validates what the source declared, and returns the JSON of a `LoadResponse`. */
  finishLoading(): string;
  /** Returns the JSON of a `LoadResponse` with the fault for what was thrown. */
  reportLoadFailure(thrown: unknown): string;
  /** Whether the last response finished its page. */
  isReadyForPage(): boolean;
  receivePage(page: string): void;
  supplyPartitions(partitions: string): void;
  /**
   * Folds for one time slice. Returns false if an event exceeded the timeout in wall-clock time. The caller must then
   * check the processor time, and call `failWithTimeout` or `resume`.
   */
  fold(): boolean;
  /** The wall-clock time that the current event has spent in the projection's own code. */
  spentMs(): number;
  failWithTimeout(): void;
  resume(): void;
  /** Returns the JSON of a `FoldResponse` with everything since the previous one. */
  takeResponse(): string;
}

export type LineMove = "over" | "in" | "out" | "continue";

export type LineCommand =
  /** Pauses at the next statement of the source that runs. */
  | { kind: "begin" }
  | { kind: "set-breakpoints"; lines: number[] }
  | { kind: "evaluate"; expression: string }
  /** A move has no response of its own. The next message is another pause, or the response to the paused request. */
  | { kind: "move"; move: LineMove };

/** The prefix of the message that is sent instead of a response when the code pauses. The JSON of a `Pause` follows. */
export const PAUSED_PREFIX = "paused:";

export interface Pause {
  line: number;
  column: number;
  /** Function names, innermost first. */
  stack: string[];
  /** Locals first, then those of enclosing functions and the top level. Values are short previews. */
  variables: { name: string; value: string; scope: "local" | "outer" }[];
}

export interface EvaluationResult {
  text: string;
  isError: boolean;
}
