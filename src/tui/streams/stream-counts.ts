import type { Streams } from "../../model/streams/streams.ts";
import { findStream } from "../../ops/streams/find-stream.ts";
import { isOutage } from "../stores/outage.ts";
import { Poll } from "../stores/poll.ts";

export interface StreamFacts {
  /** Null where it cannot be told, as for a stream that the user may not read. */
  events: number | null | "deleted";
  owner?: string;
}

const FRESH_FOR_MS = 4_000;
const MAX_CACHED = 1_000;

/** The counts and owners that a server's list of names lacks. Each costs a call, so only the visible rows are read. */
export class StreamCounts {
  readonly poll = new Poll(() => this.read());
  private readonly cache = new Map<string, { facts: StreamFacts; time: number }>();
  private visible: readonly string[] = [];

  constructor(private readonly streams: Streams) {}

  watch(visible: readonly string[]): void {
    const hasNewRows = visible.some((stream) => !this.visible.includes(stream));
    this.visible = visible;
    if (hasNewRows) this.poll.refresh();
  }

  private async read(): Promise<ReadonlyMap<string, StreamFacts>> {
    const { cache, visible } = this;
    const freshSince = performance.now() - FRESH_FOR_MS;
    const due = visible.filter((stream) => (cache.get(stream)?.time ?? -Infinity) < freshSince);
    await Promise.all(
      due.map(async (stream) => cache.set(stream, { facts: await this.factsOf(stream), time: performance.now() })),
    );
    if (cache.size > MAX_CACHED) for (const stream of cache.keys()) if (!visible.includes(stream)) cache.delete(stream);
    return new Map([...cache].map(([stream, { facts }]) => [stream, facts]));
  }

  private async factsOf(stream: string): Promise<StreamFacts> {
    try {
      const found = await findStream(this.streams, stream);
      return typeof found === "string" ? { events: "deleted" } : { events: found.events, owner: found.owner };
    } catch (error) {
      if (isOutage(error)) throw error;
      return { events: null };
    }
  }
}
