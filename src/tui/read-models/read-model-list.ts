import { hasCode } from "../../model/errors.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { listReadModels, type ReadModelStatus } from "../../ops/read-models/checkpoints.ts";
import { memoizeByOwner } from "../stores/memoize-by-owner.ts";
import { Poll } from "../stores/poll.ts";

/** The list is polled slowly, because each poll costs two reads for each read model. */
const POLL_INTERVAL_MS = 3_000;

/** Returns the shared store of read models. After an access-denied error it stays empty and sends no more requests. */
export const readModelListStore = memoizeByOwner((streams: Streams): Poll<ReadModelStatus[]> => {
  let isDenied = false;
  const read = async (): Promise<ReadModelStatus[]> => {
    try {
      return isDenied ? [] : await listReadModels(streams);
    } catch (error) {
      if (!hasCode(error, "access-denied")) throw error;
      isDenied = true;
      return [];
    }
  };
  return new Poll(read, { everyMs: POLL_INTERVAL_MS });
});
