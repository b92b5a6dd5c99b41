import { hasCode, invalid } from "../../model/errors.ts";
import { END_OF_STREAM, recordOf, TOMBSTONE_TYPE } from "../../model/streams/events.ts";
import { retentionOf } from "../../model/streams/stream-metadata.ts";
import { describedStreamOf, isIndexStream, isMetadataStream } from "../../model/streams/stream-names.ts";
import type { ImportedEvent, Streams } from "../../model/streams/streams.ts";
import { textOf } from "../../model/text/text.ts";
import { assertNotOwned, findStream } from "../streams/find-stream.ts";
import type { FileEvent } from "./file-event.ts";
import { formatNameList } from "./name-list.ts";
import { withLineNumber } from "./text-file.ts";
import { createTruncationChecker } from "./truncation-checker.ts";

const MAX_CACHED_STREAMS = 50_000;

export interface ImportTargetOptions {
  /** The store that will be written to, if it already exists. */
  target?: Streams;
  /** Allows writing to streams that a projection owns. */
  force?: boolean;
  /** Whether the target is a server, which starts every stream at revision 0 and sets its own timestamps. */
  isServer?: boolean;
}

export interface TargetFindings {
  /** Returns whether a later line of the files deletes this event, and the target already has that deletion. */
  isDeleted(event: ImportedEvent, index: number): boolean;
  warnings: string[];
}

/** Returns whether the event is a soft delete that is already the last event of its metadata stream in the target. */
async function isSoftDeleteIn(target: Streams, { stream, id, data }: ImportedEvent): Promise<boolean> {
  if (id === undefined || retentionOf(textOf(data)).truncateBefore !== END_OF_STREAM) return false;
  if (typeof (await findStream(target, stream)) === "string") return false;
  const { events } = await target.read(stream, { backwards: true, count: 1 });
  return events.some((fileEvent) => recordOf(fileEvent).id === id.toLowerCase());
}

/** Finds the events that the target would reject, before the first write, so that an import does not fail part-way. */
export class TargetChecker {
  private readonly writable = new Set<string>();
  private readonly deletedByImport = new Set<string>();
  /** For each stream that is tombstoned in the target, the error with which the target rejected a write. */
  private readonly deletedInTarget = new Map<string, unknown>();
  /**
   * For each stream, the index of a soft delete that the server already has. The server cannot show the ids of the
   * events before it.
   */
  private readonly softDeletes = new Map<string, number>();
  private readonly checkTruncation?: ReturnType<typeof createTruncationChecker>;
  /** An error caused by the order of the events. Only `finish` throws it, because sorting the events may resolve it. */
  private orderError?: unknown;
  private hasTimes = false;

  constructor(private readonly options: ImportTargetOptions) {
    if (options.target && options.isServer) this.checkTruncation = createTruncationChecker(options.target);
  }

  /** Checks one event. Returns a promise only if the target has to be queried. */
  check(fileEvent: FileEvent, index: number): Promise<void> | undefined {
    const { event } = fileEvent;
    const stream = describedStreamOf(event.stream);
    if (isIndexStream(event.stream)) {
      throw invalid(`The store makes "${stream}" itself. Export the streams that it links to.`);
    }
    if (this.deletedByImport.has(stream)) {
      this.recordOrderError(
        fileEvent,
        invalid(`An earlier line deletes "${stream}" permanently, so nothing can follow in it.`),
      );
    }
    if (event.type === TOMBSTONE_TYPE) this.deletedByImport.add(stream);
    this.hasTimes ||= event.created !== undefined;
    const { target } = this.options;
    return target && (this.checkTruncation || !this.writable.has(stream))
      ? this.checkAgainstTarget(target, fileEvent, index)
      : undefined;
  }

  finish(): TargetFindings {
    if (this.orderError) throw this.orderError;
    for (const [stream, rejection] of this.deletedInTarget) if (!this.deletedByImport.has(stream)) throw rejection;
    const deletedStreams = new Set(this.deletedInTarget.keys());
    const warnings: string[] = [];
    if (deletedStreams.size > 0) {
      warnings.push(
        `The store has already deleted ${formatNameList(deletedStreams)} permanently, so those events are skipped.`,
      );
    }
    if (this.options.isServer && this.hasTimes) warnings.push('A server sets its own times, so "created" is left out.');
    const { softDeletes } = this;
    const isDeleted = ({ stream, id }: ImportedEvent, index: number): boolean =>
      deletedStreams.has(describedStreamOf(stream)) || (id !== undefined && index < (softDeletes.get(stream) ?? 0));
    return { isDeleted, warnings };
  }

  private recordOrderError({ file, line }: FileEvent, error: unknown): void {
    this.orderError ??= withLineNumber(file, line, error);
  }

  private async checkAgainstTarget(target: Streams, fileEvent: FileEvent, index: number): Promise<void> {
    const rejection = await this.checkTruncation?.(fileEvent.event);
    if (rejection) this.recordOrderError(fileEvent, rejection);
    const stream = describedStreamOf(fileEvent.event.stream);
    if (
      this.options.isServer &&
      isMetadataStream(fileEvent.event.stream) &&
      (await isSoftDeleteIn(target, fileEvent.event))
    ) {
      this.softDeletes.set(stream, index);
    }
    if (this.writable.has(stream) || this.deletedInTarget.has(stream)) return;
    const found = await findStream(target, stream);
    if (found === "deleted") return this.checkTombstonedStream(target, fileEvent);
    if (found !== "missing" && !this.options.force) assertNotOwned(found);
    if (this.writable.size >= MAX_CACHED_STREAMS) this.writable.clear();
    this.writable.add(stream);
  }

  private async checkTombstonedStream(target: Streams, { event, file, line }: FileEvent): Promise<void> {
    try {
      // This call cannot write anything: the store either has the event already, or rejects it.
      await target.import([event]);
    } catch (error) {
      if (!hasCode(error, "stream-deleted")) throw error;
      this.deletedInTarget.set(describedStreamOf(event.stream), withLineNumber(file, line, error));
    }
  }
}
