import { mapConcurrently } from "../../../model/async/map-concurrently.ts";
import type { CheckpointTag, ProjectionDefinition } from "../../../model/projections/definition.ts";
import { Feed, type FeedItem, unpack } from "../../../model/projections/feed.ts";
import type { LocalFolder, LocalFoldRequest } from "../../../model/projections/local-folder.ts";
import type { Fault } from "../../../model/projections/projection-status.ts";
import type { PartitionState } from "../../../model/projections/projections.ts";
import type { Streams } from "../../../model/streams/streams.ts";

const PAGE_SIZE = 1_000;
/** One measurement reads at most this many pages, which covers the default distance between two checkpoints. */
const MAX_PAGES = 5;
/** Reading pauses while this many events wait to be folded. */
const MAX_UNFOLDED = 10_000;

/** What is needed to fold the events as the server does. `partition` reads the state at the checkpoint. */
export type FoldSetup = Omit<LocalFoldRequest, "items"> & { folder: LocalFolder };

/** V2 passes no event whose type starts with `$` to a handler. A notice of a deleted stream has no type. */
function reachesHandler(item: FeedItem): boolean {
  const event = unpack(item);
  return event !== undefined && !event[2]?.startsWith("$");
}

/**
 * Follows the input of a V2 projection from one checkpoint on. It counts the events, and folds them locally to find a
 * handler that throws and the partitions that are not saved yet. Each event is read and folded once.
 */
export class UnsavedInput {
  count = 0;
  atEnd = false;
  /** The first fault, and how many events come before its event. */
  faulted?: { fault: Fault; index: number };
  readonly states = new Map<string, PartitionState>();
  private readonly feed: Feed;
  private unfolded: FeedItem[] = [];
  private foldedCount = 0;
  private folding?: Promise<void>;
  private isAbandoned = false;

  constructor(
    streams: Pick<Streams, "scan">,
    readonly definition: ProjectionDefinition,
    readonly tag: CheckpointTag,
    private readonly setup?: FoldSetup,
  ) {
    this.feed = new Feed(definition, tag, streams);
  }

  /** Whether every event that was read has been folded, or a fault was found. */
  get isFolded(): boolean {
    return this.folding === undefined && this.unfolded.length === 0;
  }

  get canFold(): boolean {
    return this.setup !== undefined;
  }

  async readMore(): Promise<void> {
    let atEnd = false;
    for (let page = 0; page < MAX_PAGES && !atEnd && this.unfolded.length < MAX_UNFOLDED; page++) {
      const next = await this.feed.next(PAGE_SIZE);
      const items = next.items.filter(reachesHandler);
      this.count += items.length;
      if (this.setup && !this.faulted) this.unfolded.push(...items);
      atEnd = next.atEnd;
    }
    this.atEnd = atEnd;
  }

  /** Folds the events that have been read. Concurrent callers share one fold. */
  fold(): Promise<void> {
    if (!this.setup || this.isFolded) return Promise.resolve();
    this.folding ??= this.foldAll(this.setup).finally(() => {
      this.folding = undefined;
    });
    return this.folding;
  }

  /** Ends any fold early, because the projection has a newer checkpoint or source. */
  abandon(): void {
    this.isAbandoned = true;
  }

  private async foldAll({ folder, ...request }: FoldSetup): Promise<void> {
    const partition = (key: string): PartitionState | Promise<PartitionState> =>
      this.states.get(key) ?? request.partition(key);
    while (this.unfolded.length > 0 && !this.isAbandoned) {
      const items = this.unfolded.slice(0, PAGE_SIZE);
      // The sandbox asks for states one after another, so those with known keys are read together first.
      const keys = this.definition.partitioning === "stream" ? items.flatMap((item) => unpack(item)?.[9] ?? []) : [];
      const saved = await mapConcurrently([...new Set(keys)], async (key) => partition(key));
      for (const state of saved) this.states.set(state.partition, state);
      const { changes, fault } = await folder.fold({ ...request, items, partition });
      for (const change of changes) this.states.set(change.partition, change);
      // A source that does not load here says nothing about what it does on the server.
      if (fault?.event) {
        const { input, cursor } = fault.place ?? {};
        const offset = items.findIndex((item) => item.input === input && item.cursor === cursor);
        this.faulted = { fault: { ...fault, place: undefined }, index: this.foldedCount + Math.max(0, offset) };
      }
      this.foldedCount += items.length;
      this.unfolded = this.faulted ? [] : this.unfolded.slice(items.length);
    }
  }
}
