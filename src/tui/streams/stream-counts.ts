import type { Streams } from "../../model/streams/streams.ts";
import { findStream } from "../../ops/streams/find-stream.ts";
import { isOutage } from "../stores/outage.ts";
import { Poll } from "../stores/poll.ts";

export interface StreamRowDetails {
  /** The number of events. It is null if unknown, as for a stream that the user may not read. */
  events: number | null | "deleted";
  /** The projection that writes to the stream. */
  owner?: string;
}

const CACHE_TTL_MS = 4_000;
const MAX_CACHED = 1_000;

/**
 * Reads the event counts and owners that a server's stream list lacks. Each costs a request, so only visible rows are
 * read.
 */
export class StreamCounts {
  readonly poll = new Poll(() => this.read());
  private readonly cache = new Map<string, { details: StreamRowDetails; time: number }>();
  private visible: readonly string[] = [];

  constructor(private readonly streams: Streams) {}

  watch(visible: readonly string[]): void {
    const hasNewRows = visible.some((stream) => !this.visible.includes(stream));
    this.visible = visible;
    if (hasNewRows) this.poll.refresh();
  }

  private async read(): Promise<ReadonlyMap<string, StreamRowDetails>> {
    const { cache, visible } = this;
    const freshSince = performance.now() - CACHE_TTL_MS;
    const due = visible.filter((stream) => (cache.get(stream)?.time ?? -Infinity) < freshSince);
    await Promise.all(
      due.map(async (stream) =>
        cache.set(stream, { details: await this.readDetails(stream), time: performance.now() }),
      ),
    );
    if (cache.size > MAX_CACHED) for (const stream of cache.keys()) if (!visible.includes(stream)) cache.delete(stream);
    return new Map([...cache].map(([stream, { details }]) => [stream, details]));
  }

  private async readDetails(stream: string): Promise<StreamRowDetails> {
    try {
      const found = await findStream(this.streams, stream);
      return typeof found === "string" ? { events: "deleted" } : { events: found.events, owner: found.owner };
    } catch (error) {
      if (isOutage(error)) throw error;
      return { events: null };
    }
  }
}
