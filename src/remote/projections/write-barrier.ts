import { hasCode } from "../../model/errors.ts";
import type { Streams } from "../../model/streams/streams.ts";

const BARRIER_STREAM = "estui-write-barrier";

/** Half of a server's default timeout for its own writes, after which it sends a write again. */
const SLOW_WRITE_MS = 1_000;

/**
 * Waits until the server has completed every write that it had begun. It completes writes in order, so the response to
 * a later write proves that. An empty append is queued like any other, but creates no event or stream. Returns false if
 * the user may not append.
 */
export async function waitForPendingWrites(streams: Pick<Streams, "append">): Promise<boolean> {
  try {
    const startedAt = performance.now();
    await streams.append(BARRIER_STREAM, []);
    // A write that the server sent again may have been queued behind the first append.
    if (performance.now() - startedAt > SLOW_WRITE_MS) await streams.append(BARRIER_STREAM, []);
    return true;
  } catch (error) {
    if (hasCode(error, "access-denied", "stream-deleted")) return false;
    throw error;
  }
}
