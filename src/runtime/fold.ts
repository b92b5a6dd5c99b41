import { EstuiError } from "../model/errors.ts";
import { tryParseJson } from "../model/json.ts";
import { LIMITS } from "../model/limits.ts";
import type { ProjectionDefinition } from "../model/projections/definition.ts";
import { eventOfItem, type FeedItem, inputPositionOf } from "../model/projections/feed.ts";
import { type Fault, faultText } from "../model/projections/projection-status.ts";
import type { PartitionState } from "../model/projections/projections.ts";
import { formatBytes } from "../model/text/quantities.ts";
import { handlerNameWarnings, toFault } from "./hints.ts";
import { buildPage, type EventPage } from "./pages.ts";
import type {
  EventTrace,
  FoldResponse,
  LoadOptions,
  LoadResponse,
  Output,
  ProjectionRequest,
  WirePartition,
} from "./protocol.ts";
import { CPU_STARVED } from "./protocol.ts";
import type { SandboxLease, SandboxPool } from "./sandbox-pool.ts";
import { SandboxLostError } from "./sandbox-process.ts";
import { fromWirePartition, sizeOfPartition, toWirePartition } from "./wire-partitions.ts";

/** Thrown when a projection faults, either while its source loads or at an event. */
export class FaultError extends EstuiError {
  constructor(
    readonly fault: Fault,
    /** The partition and log lines of the faulting event. */
    readonly eventDetails: { partition?: string; logs: string[] } = { logs: [] },
  ) {
    super("failed", faultText(fault), { line: fault.line, column: fault.column });
  }
}

/** What a `Fold` needs from its caller: the states of partitions, and somewhere to log. */
export interface FoldHost {
  /** True if no partition has a state yet, so that the sandbox need not request any. */
  isBlank?: boolean;
  /** Returns a partition's latest state, including every change that `Fold.run` has yielded so far. */
  partition(key: string): PartitionState | Promise<PartitionState>;
  log(level: "log" | "warning", text: string): void;
  /** Receives the warnings about features that only old servers have. They are also passed to `log`. */
  onLegacyWarnings?(texts: string[]): void;
}

/** The result of folding consecutive items. Its changes and outputs must be applied together. */
export interface FoldStep {
  items: FeedItem[];
  handled: number;
  changes: PartitionState[];
  outputs: Map<FeedItem, Output[]>;
  /** When tracing, there is one trace for each item that has an event. */
  traces: EventTrace[];
  logs: [FeedItem, string][];
}

/** No more partitions are added to a request once their text exceeds this length. */
const MAX_SUPPLIED_LENGTH = 16 * 1024 * 1024;
const MAX_CONSECUTIVE_CRASHES = 8;
const MAX_OUT_OF_MEMORY_CRASHES = 3;
const OUT_OF_MEMORY_MESSAGE = `It used more memory than the limit of ${formatBytes(LIMITS.sandboxHeapBytes)}`;

/**
 * Folds events through a projection's source in a sandbox. If the sandbox process dies, the source is loaded in a new
 * one, which continues from the states that the host holds.
 */
export class Fold {
  partitionsCached = 0;
  isClosed = false;
  /** The source text of each handler by name. It is filled only when tracing. */
  handlerTexts = new Map<string, string>();
  /** True if the source has used the clock or random numbers. It is detected only when tracing. */
  isNondeterministic = false;
  private lease?: SandboxLease;
  private consecutiveCrashes = 0;
  private outOfMemoryCrashes = 0;
  private starvations = 0;
  private hasChanges = false;

  constructor(
    private readonly pool: Pick<SandboxPool, "lease">,
    private readonly source: string,
    private readonly options: LoadOptions,
    private readonly host: FoldHost,
  ) {}

  /** Throws a `FaultError` if the source fails to load. */
  async load(): Promise<ProjectionDefinition> {
    if (Buffer.byteLength(this.source) > LIMITS.sourceBytes) {
      throw new FaultError({
        code: "too-large",
        message: `The source is over the limit of ${formatBytes(LIMITS.sourceBytes)}`,
      });
    }
    for (;;) {
      try {
        const { definition, warnings, legacyWarnings } = await this.loadInSandbox();
        this.host.onLegacyWarnings?.(legacyWarnings);
        for (const warning of [...legacyWarnings, ...warnings, ...handlerNameWarnings(definition.eventTypes ?? [])])
          this.host.log("warning", warning);
        return definition;
      } catch (error) {
        this.recoverFromCrash(error, this.outOfMemoryCrashes > 0);
      }
    }
  }

  /**
   * Folds items in order. On a fault, it yields the batches before the faulting event and then throws a `FaultError`.
   */
  async *run(items: FeedItem[]): AsyncIterable<FoldStep> {
    // After running out of memory, events are sent one at a time, so that a second crash identifies its event.
    let isOneByOne = false;
    for (let rest = items; rest.length > 0; ) {
      const first = rest.findIndex((item) => item.packed !== undefined);
      if (first < 0) return yield { items: rest, handled: 0, changes: [], outputs: new Map(), traces: [], logs: [] };
      try {
        if (!this.lease) await this.loadInSandbox();
        for await (const batch of this.foldPages(isOneByOne ? rest.slice(0, first + 1) : rest)) {
          rest = rest.slice(batch.items.length);
          yield batch;
        }
      } catch (error) {
        const suspect = rest.find((item) => item.packed !== undefined);
        isOneByOne = this.recoverFromCrash(error, isOneByOne, suspect) || isOneByOne;
      }
    }
  }

  close(): void {
    this.isClosed = true;
    this.releaseLease();
  }

  /** Stops a running handler by killing its process. Other projections in that process have to be loaded again. */
  kill(): void {
    this.lease?.sandbox.end();
    this.close();
  }

  private releaseLease(): void {
    this.lease?.release();
    this.lease = undefined;
  }

  private async request<Response>(request: ProjectionRequest, body: string): Promise<Response> {
    if (this.isClosed) throw new EstuiError("wrong-state", "The projection has been stopped.");
    this.lease ??= this.pool.lease(this.outOfMemoryCrashes === 0);
    const { sandbox, id } = this.lease;
    const text = await sandbox.request({ ...request, id }, body);
    if (text === CPU_STARVED) {
      this.starvations += 1;
      throw new SandboxLostError("The sandbox was interrupted before it could respond");
    }
    const response = tryParseJson(text);
    if (response === undefined) throw brokenRealmError();
    return response as Response;
  }

  private async loadInSandbox(): Promise<Exclude<LoadResponse, { fault: object }>> {
    const options = { ...this.options, isBlank: this.host.isBlank && !this.hasChanges };
    const response = await this.request<LoadResponse>(
      { op: "load", options, starvations: this.starvations },
      this.source,
    );
    for (const text of response.logs) this.host.log("log", text);
    if (response.fault) throw new FaultError(toFault(response.fault, this.source, "faulted"));
    this.handlerTexts = new Map(response.handlers);
    return response;
  }

  /**
   * Prepares to retry after a `SandboxLostError`, and returns whether this projection ran out of memory. Rethrows any
   * other error, and throws a `FaultError` if retrying is pointless. `isCauseKnown` means that running out of memory
   * can only be due to this projection, and to `suspect` if there is one.
   */
  private recoverFromCrash(error: unknown, isCauseKnown: boolean, suspect?: FeedItem): boolean {
    if (!(error instanceof SandboxLostError) || this.isClosed) throw error;
    this.releaseLease();
    const ranOutOfMemory = error.ranOutOfMemory;
    if (ranOutOfMemory) this.outOfMemoryCrashes += 1;
    const event = suspect && eventOfItem(suspect);
    if (ranOutOfMemory && (isCauseKnown || this.outOfMemoryCrashes >= MAX_OUT_OF_MEMORY_CRASHES)) {
      throw new FaultError({
        code: "too-large",
        message: OUT_OF_MEMORY_MESSAGE,
        event,
        place: isCauseKnown ? suspect && inputPositionOf(suspect) : undefined,
      });
    }
    if (++this.consecutiveCrashes >= MAX_CONSECUTIVE_CRASHES) {
      throw new FaultError({ code: ranOutOfMemory ? "too-large" : "faulted", message: error.message, event });
    }
    this.host.log("warning", `${error.message}. The source is reloaded, and continues from saved state.`);
    return ranOutOfMemory;
  }

  /** Sends each page while the previous one is being folded, so that the sandbox does not wait for the host. */
  private async *foldPages(items: FeedItem[]): AsyncIterable<FoldStep> {
    let nextResponse: Promise<FoldResponse> | undefined;
    for (let end = 0, page = buildPage(items, end); page; ) {
      const pendingResponse = nextResponse ?? this.request<FoldResponse>({ op: "fold", isAhead: false }, page.text);
      end += page.items.length;
      const next = buildPage(items, end);
      nextResponse = next && this.request<FoldResponse>({ op: "fold", isAhead: true }, next.text);
      nextResponse?.catch(() => {});
      const response = await pendingResponse;
      // The sandbox declines a page that arrives while the previous one is unfinished, so it must be sent again.
      if (response.finishedCount < page.itemIndexes.length) nextResponse = undefined;
      yield* this.finishPage(page, response);
      page = next;
    }
  }

  /** Yields a batch for each response to a page, and sends further requests until the page is finished. */
  private async *finishPage({ items, itemIndexes }: EventPage, firstResponse: FoldResponse): AsyncIterable<FoldStep> {
    const itemAt = (eventIndex: number): FeedItem => items[itemIndexes[eventIndex] as number] as FeedItem;
    for (let yieldedCount = 0, response = firstResponse; ; ) {
      this.partitionsCached = response.partitionsCached;
      this.isNondeterministic ||= response.isNondeterministic;
      for (const [, text] of response.logs) this.host.log("log", text);
      const logs = response.logs.map(([eventIndex, text]): [FeedItem, string] => [itemAt(eventIndex), text]);
      const { finishedCount, handled, traces, fault } = response;
      const end = itemIndexes[finishedCount] ?? items.length;
      if (end > yieldedCount) {
        this.consecutiveCrashes = 0;
        this.hasChanges ||= response.changes.length > 0;
        const [changes, outputs] = [response.changes.map(fromWirePartition), this.groupOutputsByItem(response, itemAt)];
        yield { items: items.slice(yieldedCount, end), handled, changes, outputs, traces, logs };
        yieldedCount = end;
      }
      if (fault) {
        const eventDetails = {
          partition: fault.partition,
          logs: response.logs.filter(([eventIndex]) => eventIndex === fault.item).map(([, text]) => text),
        };
        const item = itemAt(fault.item);
        const place = fault.item === finishedCount ? inputPositionOf(item) : undefined;
        throw new FaultError(
          { ...toFault(fault, this.source, "handler-threw"), event: eventOfItem(item), place },
          eventDetails,
        );
      }
      if (yieldedCount === items.length) return;
      response = await this.request(
        { op: "fold-rest" },
        JSON.stringify(await this.readPartitions(response.missingPartitions)),
      );
    }
  }

  private groupOutputsByItem(response: FoldResponse, itemAt: (eventIndex: number) => FeedItem): FoldStep["outputs"] {
    const outputs: FoldStep["outputs"] = new Map();
    for (const [eventIndex, output] of response.outputs) {
      // The realm rejects such an emit itself, so this happens only if the source has tampered with the realm.
      if (output.kind === "emit" && !this.options.mayEmit) throw brokenRealmError();
      const item = itemAt(eventIndex);
      const earlier = outputs.get(item);
      if (earlier) earlier.push(output);
      else outputs.set(item, [output]);
    }
    return outputs;
  }

  private async readPartitions(keys: string[]): Promise<WirePartition[]> {
    const partitions: WirePartition[] = [];
    let size = 0;
    for (const key of keys) {
      if (size > MAX_SUPPLIED_LENGTH) break;
      const stateOrPromise = this.host.partition(key);
      // Await only a real promise: most hosts return the state synchronously, and a page may need a thousand.
      const partition = stateOrPromise instanceof Promise ? await stateOrPromise : stateOrPromise;
      size += sizeOfPartition(partition);
      partitions.push(toWirePartition(partition));
    }
    return partitions;
  }
}

function brokenRealmError(): FaultError {
  return new FaultError({
    code: "faulted",
    message: "The source changed a built-in, such as Array.prototype, that the runtime needs",
  });
}
