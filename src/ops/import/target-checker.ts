import { hasCode, invalid } from "../../model/errors.ts";
import { END_OF_STREAM, recordOf, TOMBSTONE_TYPE } from "../../model/streams/events.ts";
import { retentionOf } from "../../model/streams/stream-metadata.ts";
import { isIndexStream, isMetadataStream, subjectOf } from "../../model/streams/stream-names.ts";
import type { ImportedEvent, Streams } from "../../model/streams/streams.ts";
import { textOf } from "../../model/text/text.ts";
import { findStream, refuseOwned } from "../streams/find-stream.ts";
import type { FileEvent } from "./file-event.ts";
import { nameList } from "./name-list.ts";
import { atLine } from "./text-file.ts";
import { truncationChecker } from "./truncation-checker.ts";

const MAX_REMEMBERED = 50_000;

export interface TargetOptions {
  /** The store that will be written, when it exists already. */
  target?: Streams;
  /** Allow streams that a projection owns. */
  force?: boolean;
  /** The target is a server, which starts every stream at revision 0 and sets its own times. */
  isServer?: boolean;
}

export interface TargetFindings {
  /** Whether the files go on to delete this event, and the target has that deletion already. */
  isDeleted(event: ImportedEvent, index: number): boolean;
  warnings: string[];
}

/** Whether the event is a soft delete, and the latest of its metadata stream in the target. */
async function isSoftDeleteIn(target: Streams, { stream, id, data }: ImportedEvent): Promise<boolean> {
  if (id === undefined || retentionOf(textOf(data)).truncateBefore !== END_OF_STREAM) return false;
  if (typeof (await findStream(target, stream)) === "string") return false;
  const { events } = await target.read(stream, { backwards: true, count: 1 });
  return events.some((read) => recordOf(read).id === id.toLowerCase());
}

/** Finds, before the first write, the events of an import that the store would refuse part of the way through. */
export class TargetChecker {
  private readonly writable = new Set<string>();
  private readonly deletedByImport = new Set<string>();
  /** The target's refusal of each stream that it has deleted for good. */
  private readonly deletedInTarget = new Map<string, unknown>();
  /** The index of each stream's soft delete that a server has. It cannot show the ids of the events before that. */
  private readonly softDeletes = new Map<string, number>();
  private readonly checkTruncation?: ReturnType<typeof truncationChecker>;
  /** It waits for `finish`, because it does not stand if the events turn out to need sorting. */
  private refusalOfOrder?: unknown;
  private hasTimes = false;

  constructor(private readonly options: TargetOptions) {
    if (options.target && options.isServer) this.checkTruncation = truncationChecker(options.target);
  }

  /** Gives a promise only when it has to ask the target. */
  check(read: FileEvent, index: number): Promise<void> | undefined {
    const { event } = read;
    const stream = subjectOf(event.stream);
    if (isIndexStream(event.stream)) {
      throw invalid(`The store makes "${stream}" itself. Export the streams that it links to.`);
    }
    if (this.deletedByImport.has(stream)) {
      this.refuseOrder(read, invalid(`An earlier line deletes "${stream}" for good, so nothing can follow in it.`));
    }
    if (event.type === TOMBSTONE_TYPE) this.deletedByImport.add(stream);
    this.hasTimes ||= event.created !== undefined;
    const { target } = this.options;
    return target && (this.checkTruncation || !this.writable.has(stream)) ? this.ask(target, read, index) : undefined;
  }

  finish(): TargetFindings {
    if (this.refusalOfOrder) throw this.refusalOfOrder;
    for (const [stream, refusal] of this.deletedInTarget) if (!this.deletedByImport.has(stream)) throw refusal;
    const deletedStreams = new Set(this.deletedInTarget.keys());
    const warnings: string[] = [];
    if (deletedStreams.size > 0) {
      warnings.push(
        `The store has already deleted ${nameList(deletedStreams)} for good, so those events are passed over.`,
      );
    }
    if (this.options.isServer && this.hasTimes) warnings.push('A server sets its own times, so "created" is left out.');
    const { softDeletes } = this;
    const isDeleted = ({ stream, id }: ImportedEvent, index: number): boolean =>
      deletedStreams.has(subjectOf(stream)) || (id !== undefined && index < (softDeletes.get(stream) ?? 0));
    return { isDeleted, warnings };
  }

  private refuseOrder({ file, line }: FileEvent, error: unknown): void {
    this.refusalOfOrder ??= atLine(file, line, error);
  }

  private async ask(target: Streams, read: FileEvent, index: number): Promise<void> {
    const refusal = await this.checkTruncation?.(read.event);
    if (refusal) this.refuseOrder(read, refusal);
    const stream = subjectOf(read.event.stream);
    if (this.options.isServer && isMetadataStream(read.event.stream) && (await isSoftDeleteIn(target, read.event))) {
      this.softDeletes.set(stream, index);
    }
    if (this.writable.has(stream) || this.deletedInTarget.has(stream)) return;
    const found = await findStream(target, stream);
    if (found === "deleted") return this.tryDeleted(target, read);
    if (found !== "missing" && !this.options.force) refuseOwned(found);
    if (this.writable.size >= MAX_REMEMBERED) this.writable.clear();
    this.writable.add(stream);
  }

  private async tryDeleted(target: Streams, { event, file, line }: FileEvent): Promise<void> {
    try {
      // This cannot write: the store either has the event already, or refuses it.
      await target.import([event]);
    } catch (error) {
      if (!hasCode(error, "stream-deleted")) throw error;
      this.deletedInTarget.set(subjectOf(event.stream), atLine(file, line, error));
    }
  }
}
