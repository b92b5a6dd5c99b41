import { hasCode } from "../../model/errors.ts";
import type { Streams } from "../../model/streams/streams.ts";

const BARRIER_STREAM = "estui-write-barrier";

/** Half of the time after which a server, by default, gives up on a write of its own and sends it again. */
const SLOW_WRITE_MS = 1_000;

/**
 * Waits until the server has completed every write that it had begun. It completes writes in order, so the answer to
 * a later one proves that. An append of no events takes its turn like any other, and creates no event and no stream.
 * This gives false when the user may not append.
 */
export async function passWriteBarrier(streams: Pick<Streams, "append">): Promise<boolean> {
  try {
    const began = performance.now();
    await streams.append(BARRIER_STREAM, []);
    // A write that the server sent again may have been queued behind the first append.
    if (performance.now() - began > SLOW_WRITE_MS) await streams.append(BARRIER_STREAM, []);
    return true;
  } catch (error) {
    if (hasCode(error, "access-denied", "stream-deleted")) return false;
    throw error;
  }
}
