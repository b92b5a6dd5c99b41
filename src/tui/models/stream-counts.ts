import type { ListedStream, Streams } from "../../model/backend.ts";
import { findStream } from "../../ops/find-stream.ts";
import type { Feed } from "./feed.ts";
import { isOutage } from "./outage.ts";
import { Poll } from "./poll.ts";

/** Null where it cannot be told, as for a stream that the user may not read. */
export type Count = number | null | "gone";

interface Facts {
  count: Count;
  owner?: string;
}

const FRESH_FOR_MS = 4_000;
const MOST_KEPT = 1_000;

/** The counts and owners that a list of names lacks. Each costs a call, so only the rows on the screen are asked about. */
export class StreamCounts {
  private readonly known = new Map<string, Facts & { time: number }>();
  private wanted: string[] = [];
  /** Most rounds ask nothing. They are frequent so that rows which scroll into sight are soon filled in. */
  private readonly poll = new Poll(() => this.renew(), { everyMs: 200 });

  constructor(private readonly streams: Streams) {}

  feeds(): Feed[] {
    return this.wanted.length > 0 ? [this.poll] : [];
  }

  watch(onScreen: readonly ListedStream[]): void {
    this.wanted = onScreen.filter((row) => !("events" in row)).map(({ stream }) => stream);
  }

  of(row: ListedStream): Count {
    return "events" in row ? row.events : (this.known.get(row.stream)?.count ?? null);
  }

  ownerOf(row: ListedStream): string | undefined {
    return "events" in row ? row.owner : this.known.get(row.stream)?.owner;
  }

  private async renew(): Promise<Facts[]> {
    const { known, wanted } = this;
    const freshSince = performance.now() - FRESH_FOR_MS;
    const due = wanted.filter((stream) => (known.get(stream)?.time ?? -Infinity) < freshSince);
    await Promise.all(
      due.map(async (stream) => known.set(stream, { ...(await this.factsOf(stream)), time: performance.now() })),
    );
    if (known.size > MOST_KEPT) for (const stream of known.keys()) if (!wanted.includes(stream)) known.delete(stream);
    return wanted.map((stream) => ({ count: this.of({ stream }), owner: this.ownerOf({ stream }) }));
  }

  private async factsOf(stream: string): Promise<Facts> {
    try {
      const found = await findStream(this.streams, stream);
      return typeof found === "string" ? { count: "gone" } : { count: found.events, owner: found.owner };
    } catch (error) {
      if (isOutage(error)) throw error;
      return { count: null };
    }
  }
}
