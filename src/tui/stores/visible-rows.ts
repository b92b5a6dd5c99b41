import { Poll } from "./poll.ts";

export interface RowReading<Details> {
  details: Details;
  /** Whether it was read so long ago that it may well have changed. */
  isOld: boolean;
}

const FRESH_MS = 4_000;
const OLD_MS = 15_000;
const MAX_CACHED = 1_000;

/**
 * Reads details that a server's list lacks. Each costs calls, so only the rows on screen are read: together when they
 * appear, and after that in rotation, `rowsPerPoll` at a time.
 */
export class VisibleRows<Details> {
  readonly poll = new Poll(() => this.read());
  private readonly cache = new Map<string, { details: Details; time: number }>();
  private visible: readonly string[] = [];
  private readonly appeared = new Set<string>();

  constructor(
    private readonly readRows: (keys: string[]) => Promise<Details[]>,
    private readonly rowsPerPoll: number,
  ) {}

  watch(visible: readonly string[]): void {
    const added = visible.filter((key) => !this.visible.includes(key));
    this.visible = visible;
    for (const key of added) this.appeared.add(key);
    if (added.length > 0) this.poll.refresh();
  }

  private async read(): Promise<ReadonlyMap<string, RowReading<Details>>> {
    const { cache } = this;
    const due = this.chooseDue();
    const time = performance.now();
    const results = due.length > 0 ? await this.readRows(due) : [];
    for (const [index, key] of due.entries()) cache.set(key, { details: results[index] as Details, time });
    if (cache.size > MAX_CACHED) for (const key of cache.keys()) if (!this.visible.includes(key)) cache.delete(key);
    const oldBefore = performance.now() - OLD_MS;
    return new Map([...cache].map(([key, entry]) => [key, { details: entry.details, isOld: entry.time < oldBefore }]));
  }

  private chooseDue(): string[] {
    const timeOf = (key: string): number => this.cache.get(key)?.time ?? Number.NEGATIVE_INFINITY;
    const expired = this.visible.filter((key) => timeOf(key) <= performance.now() - FRESH_MS);
    const appeared = expired.filter((key) => this.appeared.has(key) || !this.cache.has(key));
    this.appeared.clear();
    return appeared.length > 0 ? appeared : expired.sort((a, b) => timeOf(a) - timeOf(b)).slice(0, this.rowsPerPoll);
  }
}
