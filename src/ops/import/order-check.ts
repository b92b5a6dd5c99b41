import { isMetadataStream } from "../../model/streams/stream-names.ts";
import type { FileEvent } from "./file-event.ts";
import { RepeatCheck } from "./repeat-check.ts";
import { RisingCheck } from "./rising-check.ts";

/** Tells whether events can be written as they come, which is usual, or have to be sorted and compared first. */
export class OrderCheck {
  private readonly revisions = new RisingCheck();
  private readonly ids = new RepeatCheck();
  private lastPosition?: number;
  /** How many more times the position has fallen than risen. */
  private positionFalls = 0;

  add({ event: { stream, revision, id }, position }: FileEvent): void {
    if (revision !== undefined) this.revisions.add(stream, revision);
    if (id !== undefined) this.ids.add(id.toLowerCase() + stream);
    // An export of a named stream starts with its metadata, whenever that was written.
    if (position === undefined || isMetadataStream(stream)) return;
    this.positionFalls += Math.sign((this.lastPosition ?? position) - position);
    this.lastPosition = position;
  }

  async limitMemory(): Promise<void> {
    await this.revisions.limitMemory();
    await this.ids.limitMemory();
  }

  /** An export of named streams goes back in position at each stream, so only mostly falling positions count. */
  get hasFallingPositions(): boolean {
    return this.positionFalls > 0;
  }

  /** Call it once, at the end. */
  needsSorting(): boolean {
    return [!this.revisions.isRising(), this.ids.mayHaveRepeats(), this.hasFallingPositions].includes(true);
  }
}
