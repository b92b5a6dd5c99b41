import { isDeepStrictEqual } from "node:util";
import type { Moment } from "./moments.ts";
import { type Replayer, RUN_EVENTS } from "./replayer.ts";
import type { Difference, MoveOptions } from "./step.ts";

/** Without logs and the places of faults, which an edit moves without changing what the projection does. */
function effectOf({ item, partition, after, shared, outputs, skipped, fault }: Moment): unknown[] {
  return [item.input, item.cursor, partition, after, shared?.after, outputs, skipped, fault?.message];
}

/** Among the steps up to and with `last`. */
export async function firstDifference(
  old: Replayer,
  edited: Replayer,
  last: number,
  options: MoveOptions,
): Promise<Difference | undefined> {
  for (let index = 0; index <= last; ) {
    const [olds, news] = await Promise.all([
      old.from(index, RUN_EVENTS, options),
      edited.from(index, RUN_EVENTS, options),
    ]);
    if (options.signal?.aborted || olds.length + news.length === 0) break;
    const count = Math.min(Math.max(1, Math.min(olds.length, news.length)), last + 1 - index);
    for (let at = 0; at < count; at++) {
      const [before, now] = [olds[at], news[at]];
      if (before && now && isDeepStrictEqual(effectOf(before), effectOf(now))) continue;
      return { old: before && old.timeline.stepOf(before), new: now && edited.timeline.stepOf(now) };
    }
    index += count;
    options.onProgress?.({ index: index - 1, phase: "replaying" });
  }
  return undefined;
}
