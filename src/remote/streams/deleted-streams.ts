import { hasCode } from "../../model/errors.ts";
import { linkTargetOf } from "../../model/streams/events.ts";
import { categoryOf, DELETES_INDEX, describedStreamOf } from "../../model/streams/stream-names.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { readLastEvents } from "./last-events.ts";
import { NameList } from "./name-list.ts";

/** Finds deleted streams by reading `$et-$deleted`, because `$streams` still lists them. */
export class DeletedStreams {
  private readonly everDeleted: NameList;

  constructor(private readonly streams: Pick<Streams, "read">) {
    this.everDeleted = new NameList(streams, DELETES_INDEX, (link) => {
      const target = linkTargetOf(link);
      return target && describedStreamOf(target.stream);
    });
  }

  /** Counts the listed streams that are deleted, by category. Each is read, because it may have been recreated. */
  async countByCategory(isListed: (stream: string) => boolean): Promise<Map<string, number>> {
    await this.everDeleted.update(true).catch((error) => {
      // For a user who is not an admin, a server reports a missing system stream as access denied.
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
