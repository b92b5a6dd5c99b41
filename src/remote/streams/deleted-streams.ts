import { hasCode } from "../../model/errors.ts";
import { linkTargetOf } from "../../model/streams/events.ts";
import { categoryOf, DELETES_INDEX, subjectOf } from "../../model/streams/stream-names.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { readLastEvents } from "./last-events.ts";
import { NameList } from "./name-list.ts";

/** `$streams` keeps the name of a deleted stream, so this finds those from `$et-$deleted`. */
export class DeletedStreams {
  private readonly everDeleted: NameList;

  constructor(private readonly streams: Pick<Streams, "read">) {
    this.everDeleted = new NameList(streams, DELETES_INDEX, (link) => {
      const target = linkTargetOf(link);
      return target && subjectOf(target.stream);
    });
  }

  /** How many of the listed streams are gone, by category. Each is read, since it may have been written again. */
  async countByCategory(isListed: (stream: string) => boolean): Promise<Map<string, number>> {
    await this.everDeleted.update(true).catch((error) => {
      // A server tells a user who is not an admin that a missing system stream is denied.
      if (!hasCode(error, "access-denied")) throw error;
    });
    const counts = new Map<string, number>();
    for await (const [stream, last] of readLastEvents(this.streams, this.everDeleted.found.filter(isListed))) {
      const category = categoryOf(stream) ?? "";
      if (last === "gone") counts.set(category, (counts.get(category) ?? 0) + 1);
    }
    return counts;
  }
}
