import { hasCode } from "../../model/errors.ts";
import type { Streams } from "../../model/streams/streams.ts";
import { listReadModels, type ReadModelStatus } from "../../ops/read-models/checkpoints.ts";
import { Poll } from "../stores/poll.ts";
import { sharedBy } from "../stores/store.ts";

/** Each round costs two reads a model. */
const EVERY_MS = 3_000;

/** A user who may not read the checkpoints sees none, and the server is not asked again. */
export const readModelList = sharedBy((streams: Streams): Poll<ReadModelStatus[]> => {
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
  return new Poll(read, { everyMs: EVERY_MS });
});
