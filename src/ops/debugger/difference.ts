import { isDeepStrictEqual } from "node:util";
import { type Replayer, RUN_BATCH_SIZE } from "./replayer.ts";
import type { Difference, MoveOptions } from "./step.ts";
import type { StepRecord } from "./step-records.ts";

/**
 * The parts of a step to compare. Logs and fault locations are omitted, because an edit can change them without
 * changing what the projection does.
 */
function comparableParts({ item, partition, after, shared, outputs, skipped, fault }: StepRecord): unknown[] {
  return [item.input, item.cursor, partition, after, shared?.after, outputs, skipped, fault?.message];
}

/** Finds the first step, up to and including the index `last`, at which two sources behave differently. */
export async function findFirstDifference(
  old: Replayer,
  edited: Replayer,
  last: number,
  options: MoveOptions,
): Promise<Difference | undefined> {
  for (let index = 0; index <= last; ) {
    const [oldRecords, newRecords] = await Promise.all([
      old.recordsFrom(index, RUN_BATCH_SIZE, options),
      edited.recordsFrom(index, RUN_BATCH_SIZE, options),
    ]);
    if (options.signal?.aborted || oldRecords.length + newRecords.length === 0) break;
    const count = Math.min(Math.max(1, Math.min(oldRecords.length, newRecords.length)), last + 1 - index);
    for (let at = 0; at < count; at++) {
      const [oldRecord, newRecord] = [oldRecords[at], newRecords[at]];
      if (oldRecord && newRecord && isDeepStrictEqual(comparableParts(oldRecord), comparableParts(newRecord))) continue;
      return { old: oldRecord && old.timeline.toStep(oldRecord), new: newRecord && edited.timeline.toStep(newRecord) };
    }
    index += count;
    options.onProgress?.({ index: index - 1, phase: "replaying" });
  }
  return undefined;
}
