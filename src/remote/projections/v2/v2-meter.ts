import { setTimeout as sleep } from "node:timers/promises";
import { OneAtATime } from "../../../model/async/one-at-a-time.ts";
import { hasCode } from "../../../model/errors.ts";
import { membersOf } from "../../../model/json.ts";
import { cursorIn, formatTag, inputsOf } from "../../../model/projections/definition.ts";
import type { LocalFolder } from "../../../model/projections/local-folder.ts";
import { DEFAULT_CONFIG } from "../../../model/projections/projection-config.ts";
import {
  type ProjectionStatus,
  phaseOf,
  progressOf,
  type V2Progress,
} from "../../../model/projections/projection-status.ts";
import type { PartitionState } from "../../../model/projections/projections.ts";
import { lastDefinitionEvent } from "../../../model/projections/stuck.ts";
import {
  readRecords,
  readV2Checkpoint,
  readV2State,
  tagAtPosition,
  type V2Checkpoint,
} from "../../../model/projections/v2-checkpoint.ts";
import type { RecordedEvent } from "../../../model/streams/events.ts";
import { ALL } from "../../../model/streams/stream-names.ts";
import type { Streams } from "../../../model/streams/streams.ts";
import { textOf } from "../../../model/text/text.ts";
import { parseProjectionDefinition } from "../../../wire/http-projections.ts";
import { UnsavedInput } from "./unsaved-input.ts";

/** While the statistics stand still, the definition and the checkpoint are read again only this often. */
const RELOAD_MS = 10_000;
/** V2 publishes its statistics once a second, so a count that is this old shows that it has stopped rising. */
const SETTLE_MS = 1_200;
/** A measurement waits this long for the local fold, which then continues in the background. */
const FOLD_WAIT_MS = 1_500;

/** How many events V2 queues for a handler. Once one has thrown, nothing empties its queue, and a stop needs room there. */
const QUEUE_CAPACITY = 256;

export interface V2MeterContext {
  streams: Pick<Streams, "read" | "scan">;
  folder?: LocalFolder;
  /** Returns the node's time limit for a handler. */
  defaultTimeout(): Promise<number>;
}

/** What follows from one definition and one checkpoint. */
interface Baseline {
  key: string;
  checkpoint?: V2Checkpoint;
  input: UnsavedInput;
  /** Whether the projection started from this checkpoint, so that its count of handled events begins there too. */
  isStartOfRun: boolean;
  /** A checkpoint is certain once the projection has handled this many events. */
  checkpointDueAfter: number;
}

/** Adds to the statistics of a V2 projection what can be said without any further call. */
export function withUnmeasuredProgress(status: ProjectionStatus, isBehind = false): ProjectionStatus {
  const progress = phaseOf(status.status) === "running" && !isBehind ? 100 : 0;
  return { ...status, progress, v2: { isBehind, isLagExact: false, faultSearch: "unavailable" } };
}

/**
 * Measures one projection on engine V2, whose statistics have only a count of the events read since it started. Its lag
 * is at most the input after its checkpoint. If a handler throws, the status stays `Running` and the count keeps rising
 * for a while, so the fault is found by folding that input locally.
 */
export class V2Meter {
  private readonly queue = new OneAtATime();
  private baseline?: Baseline;
  private loaded?: { fingerprint: string; at: number };
  private previous?: { handled: number; unsaved?: number; baseline?: Baseline };
  private gainedAt = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly name: string,
    private readonly context: V2MeterContext,
  ) {}

  measure(status: ProjectionStatus): Promise<ProjectionStatus> {
    return this.queue.run(async () => {
      try {
        const baseline = await this.loadBaseline(status);
        if (baseline) return await this.measureFrom(baseline, status);
      } catch (error) {
        if (!hasCode(error, "access-denied")) throw error;
      }
      return withUnmeasuredProgress(status, this.isGaining(status));
    });
  }

  /** Returns the keys of the partitions that have had events since the checkpoint, as of the last measurement. */
  async unsavedPartitions(): Promise<string[]> {
    const input = this.baseline?.input;
    await input?.fold();
    return [...(input?.states.keys() ?? [])];
  }

  private async loadBaseline(status: ProjectionStatus): Promise<Baseline | undefined> {
    const fingerprint = `${status.status}:${status.eventsProcessedAfterRestart}`;
    const now = performance.now();
    if (this.loaded?.fingerprint === fingerprint && now - this.loaded.at < RELOAD_MS) return this.baseline;
    const { streams } = this.context;
    const [updated, checkpoint] = await Promise.all([
      lastDefinitionEvent(streams, this.name),
      readV2Checkpoint(streams, this.name).catch((error) =>
        hasCode(error, "access-denied") ? ("denied" as const) : Promise.reject(error),
      ),
    ]);
    const key = `${updated?.position}:${checkpoint !== "denied" && checkpoint?.record.position}`;
    if (key !== this.baseline?.key) {
      this.baseline?.input.abandon();
      this.baseline = undefined;
      if (updated && checkpoint !== "denied") this.baseline = await this.createBaseline(key, updated, checkpoint);
    }
    this.loaded = { fingerprint, at: now };
    return this.baseline;
  }

  private async createBaseline(
    key: string,
    updated: RecordedEvent,
    checkpoint: V2Checkpoint | undefined,
  ): Promise<Baseline | undefined> {
    const { streams, folder, defaultTimeout } = this.context;
    const stored = membersOf(textOf(updated.data));
    const definition = parseProjectionDefinition(stored.sourceDefinition);
    if (inputsOf(definition).length === 0) return undefined;
    const tag = checkpoint ? await tagAtPosition(streams, definition, checkpoint.position) : new Map();
    const setup = folder && {
      folder,
      source: String(stored.query),
      timeoutMs: Number(stored.projectionExecutionTimeout ?? (await defaultTimeout())),
      // V2 initialises the shared state anew at each start.
      partition: (partition: string): PartitionState | Promise<PartitionState> =>
        partition === "" && definition.hasSharedState && isStartOfRun
          ? { partition }
          : readV2State(streams, this.name, partition),
    };
    // Each start is recorded as a definition event.
    const isStartOfRun = !checkpoint || checkpoint.record.position < updated.position;
    const threshold = Number(stored.checkpointHandledThreshold ?? DEFAULT_CONFIG.checkpointHandledThreshold);
    return {
      key,
      checkpoint,
      input: new UnsavedInput(streams, definition, tag, setup),
      isStartOfRun,
      checkpointDueAfter: stored.checkpointAfterMs ? Number.POSITIVE_INFINITY : threshold,
    };
  }

  /** Whether the projection has lately handled more events than have arrived, and so is working off a backlog. */
  private isGaining({ eventsProcessedAfterRestart: handled }: ProjectionStatus, baseline?: Baseline): boolean {
    const { previous } = this;
    const unsaved = baseline?.input.count;
    // A count that is compared across two checkpoints, or is missing, gives no arrivals.
    const arrived = previous?.baseline === baseline ? (unsaved ?? 0) - (previous?.unsaved ?? 0) : 0;
    if (previous && handled - previous.handled > arrived) this.gainedAt = performance.now();
    // The count is up to a second old, so arrivals are summed until it changes.
    if (previous?.handled !== handled) this.previous = { handled, unsaved, baseline };
    return performance.now() - this.gainedAt < SETTLE_MS;
  }

  /** Returns an upper bound of the events after the checkpoint, or null if there are too many in `$all` to count. */
  private async countUnsaved({ atEnd, count, definition, tag }: UnsavedInput): Promise<number | null> {
    if (atEnd) return count;
    if (definition.allStreams) return null;
    const counts = await Promise.all(
      inputsOf(definition).map(async ({ stream }) => {
        const [last] = await readRecords(this.context.streams, stream, { backwards: true, count: 1 });
        return Math.max(0, (last?.revision ?? -1) - cursorIn(tag, stream));
      }),
    );
    return counts.reduce((sum, one) => sum + one, 0);
  }

  /** Folds for a limited time. A failure after that is dropped, because the next measurement folds those events again. */
  private async foldBriefly(input: UnsavedInput): Promise<void> {
    const timer = new AbortController();
    const timeLimit = sleep(FOLD_WAIT_MS, undefined, { signal: timer.signal });
    await Promise.race([input.fold(), timeLimit]).finally(() => timer.abort());
  }

  private async measureFrom(baseline: Baseline, status: ProjectionStatus): Promise<ProjectionStatus> {
    const { input, checkpoint, isStartOfRun, checkpointDueAfter } = baseline;
    const { definition, tag } = input;
    const phase = phaseOf(status.status);
    const isRunning = phase === "running";
    const handled = status.eventsProcessedAfterRestart;
    const isStandingStill = this.previous?.handled === handled;
    await input.readMore();
    // Far behind and advancing, it would have another checkpoint before the fold was done.
    if (phase === "faulted" || (isRunning && (input.atEnd || isStandingStill))) await this.foldBriefly(input);
    const { faulted } = input;
    const hasFaulted = faulted !== undefined && (phase === "faulted" || (isRunning && faulted.index < handled));

    // A system projection that is behind hides events of a category, which V2 reads from the log itself.
    const isIndexStale = status.staleIndex !== undefined && definition.categories.length > 0;
    const unsaved = isIndexStale ? null : await this.countUnsaved(input);
    // Under `fromAll`, V2 also handles the links in system streams, so its count is of other events than ours.
    const isCountComparable = !definition.allStreams || definition.eventTypes !== null;
    const hasKnownStart = isRunning && isStartOfRun && isCountComparable && input.atEnd;
    const passed = hasFaulted ? faulted.index : hasKnownStart ? handled : 0;
    const lag = unsaved === null ? null : Math.max(0, unsaved - passed);
    const isLagExact = lag !== null && input.atEnd && (!isRunning || hasKnownStart || hasFaulted || lag === 0);
    const isGaining = this.isGaining(status, baseline);
    const isBehind = isLagExact
      ? Boolean(lag)
      : input.count > handled || input.count >= checkpointDueAfter || isGaining;

    const inputs = inputsOf(definition);
    const cursors = inputs.map(({ stream }) => cursorIn(tag, stream));
    const saved = definition.allStreams ? handled : cursors.reduce((sum, cursor) => sum + cursor + 1, 0);
    const lastCheckpoint = checkpoint
      ? formatTag([{ stream: ALL, isCategory: false }], new Map([[ALL, checkpoint.position]]))
      : "";
    // Partitions are spread over several queues, so there a full one shows only in a count that has fallen behind.
    const isOneQueueFull = definition.partitioning === "none" || (isStartOfRun && handled < input.count);
    const cannotStop = hasFaulted && isRunning && isOneQueueFull && input.count - faulted.index > QUEUE_CAPACITY;
    const isSearched = faulted !== undefined || (input.atEnd && input.isFolded) || phase === "stopped";
    const faultSearch: V2Progress["faultSearch"] = !input.canFold ? "unavailable" : isSearched ? "done" : "running";
    return {
      ...status,
      lag,
      progress: isRunning && !isBehind ? 100 : lag === null ? 0 : progressOf(lag, saved + (unsaved ?? 0)),
      position: lastCheckpoint,
      lastCheckpoint,
      input: { streams: inputs.map(({ stream }) => stream) },
      ...(isIndexStale && { staleIndex: undefined }),
      // Once it is stopped, the server has the handler's message but not the event.
      ...(hasFaulted && { fault: faulted.fault }),
      v2: { isBehind, isLagExact, faultSearch, ...(cannotStop && { cannotStop }) },
    };
  }
}
