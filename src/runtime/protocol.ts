import type { ProjectionDefinition } from "../model/projections/definition.ts";
import type { Dialect } from "../model/projections/dialect.ts";
import type { FaultCode } from "../model/projections/projection-status.ts";

/** The name under which a source runs, by which its own frames are found in a stack. */
export const SOURCE_FILE = "projection.js";

/** When tracing, the global under the registered symbol of this name gives the debugger's preview of a value. */
export const PREVIEW_SYMBOL = "estui.preview";

/** The status with which a sandbox process ends itself when it holds too much memory outside its heap. */
export const OUT_OF_MEMORY_EXIT = 70;

/** The answer to a request that was cut off only because the machine was slow. The projection must be loaded anew. */
export const STARVED = "starved";

/** The answer to a page that was sent ahead, when the one before it turned out to be unfinished. Nothing has changed. */
export const DECLINED = "declined";

export interface LoadOptions {
  dialect?: Dialect;
  mayEmit: boolean;
  /** For one event. */
  timeoutMs: number;
  /** Tell what each event did, for the debugger. */
  traces?: boolean;
  /** No partition has a state yet. */
  isBlank?: boolean;
}

/** The rest is a new page of packed events, or the JSON of the `WirePartition`s that the last page needs to go on. */
export type FoldQuestion =
  { op: "fold" /** The last page has not been answered yet. */; isAhead: boolean } | { op: "resume" };

export type Question =
  | FoldQuestion
  /** The rest is the source. */
  | { op: "load"; options: LoadOptions /** How often it was `STARVED` before. */; starvations: number }
  | { op: "unload" };

/** The first line of a request. */
export type RequestHead =
  | (Question & { id: number })
  /** The rest is the realm's code. */
  | { op: "boot" }
  /** Only in a process that was started for it. The rest is a `LineCommand`. */
  | { op: "lines" };

/** A name that the source uses and that does not exist. The host words a hint for it. */
export interface Mistake {
  kind: "undefined-name" | "missing-method" | "unknown-option";
  name: string;
}

export interface RealmFault {
  /** Absent for an error of the source's own, and for any other that has no code of its own. */
  code?: FaultCode;
  mistake?: Mistake;
  message: string;
  line?: number;
  column?: number;
  /** The text of the function that was running, which gives a place when the stack does not. */
  within?: string;
}

export type LoadReply = { logs: string[] } & (
  | {
      definition: ProjectionDefinition;
      warnings: string[];
      handlers: [name: string, text: string][];
      fault?: undefined;
    }
  | { fault: RealmFault }
);

/** A result of `true` equals the state, as most do. */
export type WirePartition = [key: string, state: string | null, result: string | true | null];

export type Output =
  | { kind: "emit"; stream: string; type: string; isJson: boolean; data: string; metadata?: string }
  | { kind: "result"; partition: string; result?: string }
  | { kind: "partition"; partition: string };

export type SkipReason = "no-handler" | "no-partition" | "malformed-body" | "dead-link" | "other-stream";

/** Why an item was skipped, or its partition with the partitions that it changed. */
export type Trace = SkipReason | [partition: string, ...changes: WirePartition[]];

export interface FoldReply {
  /** How many items of the page lie behind. */
  done: number;
  /** The rest is about this call alone. */
  handled: number;
  changes: WirePartition[];
  outputs: [item: number, output: Output][];
  logs: [item: number, text: string][];
  /** When tracing: one for each item that is done. */
  traces: Trace[];
  /** When tracing: it has read the clock or drawn a random number. */
  isUnrepeatable: boolean;
  /** Partitions whose state must be sent before it can go on, the most urgent first. */
  needs: string[];
  cached: number;
  fault?: RealmFault & { item: number; partition?: string };
}

/** What the sandbox process calls inside a projection's context. Only primitives pass in and out. */
export interface Realm {
  loaded(): string;
  failedToLoad(thrown: unknown): string;
  /** Whether the last reply was of a page folded to its end. */
  isReady(): boolean;
  receive(page: string): void;
  supply(partitions: string): void;
  /** Folds for a slice of time. False when an event took too long by the clock, and awaits a verdict. */
  fold(): boolean;
  /** Clock time that the current event has spent in the projection's own code. */
  spentMs(): number;
  condemn(): void;
  acquit(): void;
  reply(): string;
}

export type LineMove = "over" | "in" | "out" | "continue";

export type LineCommand =
  /** From now on, pause at the first statement of the projection's that runs. */
  | { do: "begin" }
  | { do: "break"; lines: number[] }
  | { do: "evaluate"; expression: string }
  /** It has no answer of its own: the next is another pause, or that of the request which was under way. */
  | { do: "move"; how: LineMove };

/** Begins an answer that comes in place of a request's own, when its code has paused. A `Pause` follows. */
export const PAUSED = "paused:";

export interface Pause {
  line: number;
  column: number;
  /** Function names, innermost first. */
  stack: string[];
  /** Locals first, then those of enclosing functions and the top level. Values are short previews. */
  variables: { name: string; value: string; scope: "local" | "outer" }[];
}

export interface Evaluation {
  text: string;
  isError: boolean;
}
