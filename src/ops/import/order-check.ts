import { isMetadataStream } from "../../model/streams/stream-names.ts";
import { AscendingCheck } from "./ascending-check.ts";
import { DuplicateKeyCheck } from "./duplicate-key-check.ts";
import type { FileEvent } from "./file-event.ts";

/** Determines whether events can be written in file order, as is usual, or must first be sorted and deduplicated. */
export class OrderCheck {
  private readonly revisions = new AscendingCheck();
  private readonly ids = new DuplicateKeyCheck();
  private lastPosition?: number;
  /** The number of times that the position decreased, minus the number of times that it increased. */
  private netPositionDecreases = 0;

  add({ event: { stream, revision, id }, position }: FileEvent): void {
    if (revision !== undefined) this.revisions.add(stream, revision);
    if (id !== undefined) this.ids.add(id.toLowerCase() + stream);
    // An export of a named stream starts with its metadata, whatever that event's position, so metadata is ignored.
    if (position === undefined || isMetadataStream(stream)) return;
    this.netPositionDecreases += Math.sign((this.lastPosition ?? position) - position);
    this.lastPosition = position;
  }

  async limitMemory(): Promise<void> {
    await this.revisions.limitMemory();
    await this.ids.limitMemory();
  }

  /**
   * Whether positions mostly decrease. A few decreases are normal: an export of named streams has one at each new
   * stream.
   */
  get hasDescendingPositions(): boolean {
    return this.netPositionDecreases > 0;
  }

  /** Call this once, after the last event. Both checks always run, because each also closes its temporary database. */
  needsSorting(): boolean {
    return [!this.revisions.isAscending(), this.ids.mayHaveDuplicates(), this.hasDescendingPositions].includes(true);
  }
}
