import { cursorOf, recordOf, sizeOf } from "../streams/events.ts";
import { LogOrder, type LogPlace } from "../streams/log-order.ts";
import { ALL, describedStreamOf, PROJECTIONS_PREFIX } from "../streams/stream-names.ts";
import type { ScanPage, Streams } from "../streams/streams.ts";
import { type CheckpointTag, cursorIn, type Input, inputsOf, type ProjectionDefinition } from "./definition.ts";
import { FieldReader, type PackedEvent, readPacked } from "./packed-event.ts";
import type { Fault } from "./projection-status.ts";
import { type Selector, selectorOf } from "./selection.ts";

/** One entry of a projection's input, whether or not the projection handles it. */
export interface FeedItem extends LogPlace {
  /** The input stream from which the item was read. */
  input: string;
  /** The item's revision in that input, or its position if the input is `$all`. */
  cursor: number;
  /** The event as the text of a `PackedEvent`. It is absent if the projection does not receive this event. */
  packed?: string;
  /** The size of an event that the projection skips, and otherwise 0. The engine's own events count as 0. */
  unhandledBytes: number;
}

export interface FeedPage {
  items: FeedItem[];
  atEnd: boolean;
}

export function unpack({ packed }: Pick<FeedItem, "packed">): PackedEvent | undefined {
  return packed === undefined ? undefined : readPacked(new FieldReader(packed));
}

/** Identifies an item's event for a fault report. */
export function eventOfItem(item: FeedItem): Fault["event"] {
  const event = unpack(item);
  return event && { stream: event[0], revision: event[1], type: event[2] ?? "$deleted" };
}

/** A page of this many typical events is under 128 KiB of text. V8 allocates longer strings separately, and slowly. */
export const FEED_PAGE_SIZE = 500;

/** A page is divided among the inputs, but by no more than this, so that reads of many inputs do not become tiny. */
const MAX_PAGE_DIVISOR = 8;

/** Reads a projection's input streams and merges them into one sequence, in the order of the log. */
export class Feed {
  private readonly inputs: Input[];
  private readonly select: Selector;
  private readonly tag: CheckpointTag;
  /** For each input, the items that were read but are not yet known to precede everything in the other inputs. */
  private readonly buffered = new Map<string, FeedItem[]>();
  /** Undefined for a single input, which needs no merging. */
  private readonly order: LogOrder | undefined;

  constructor(
    private readonly definition: ProjectionDefinition,
    from: CheckpointTag,
    private readonly streams: Pick<Streams, "scan">,
    private readonly includesUnhandled = false,
    onWarning?: (text: string) => void,
  ) {
    this.inputs = inputsOf(definition);
    this.order = this.inputs.length === 1 ? undefined : new LogOrder(onWarning);
    this.select = selectorOf(definition, includesUnhandled);
    this.tag = new Map(from);
  }

  /** Returns at most `count` items. A page may be empty without being at the end. */
  next(count: number): Promise<FeedPage> {
    return this.order ? this.merge(this.order, count) : this.read(this.inputs[0] as Input, count);
  }

  private async merge(order: LogOrder, count: number): Promise<FeedPage> {
    const countPerInput = Math.ceil(count / Math.min(this.inputs.length, MAX_PAGE_DIVISOR));
    // How far each input has been read completely. One that has no limit is left out.
    const limits: LogPlace[] = [];
    let atEnd = true;
    for (const input of this.inputs) {
      const page = this.buffered.get(input.stream)?.length ? undefined : await this.read(input, countPerInput);
      if (page) this.buffered.set(input.stream, page.items);
      if (!page?.atEnd) limits.push(...(this.buffered.get(input.stream)?.slice(-1) ?? []));
      else if (page.head !== undefined) limits.push({ position: page.head });
      atEnd &&= page?.atEnd ?? false;
    }
    const completeUpTo = limits.reduce((rank, limit) => Math.min(rank, order.rankOf(limit)), Number.POSITIVE_INFINITY);
    const ready = [...this.buffered.values()].flat().filter((item) => order.rankOf(item) <= completeUpTo);
    const items = ready.sort((a, b) => order.rankOf(a) - order.rankOf(b)).slice(0, count);
    const lastReturnedCursors = new Map(items.map((item) => [item.input, item.cursor]));
    for (const [stream, bufferedItems] of this.buffered) {
      const rest = bufferedItems.filter((item) => item.cursor > (lastReturnedCursors.get(stream) ?? -1));
      this.buffered.set(stream, rest);
      atEnd &&= rest.length === 0;
    }
    return { items, atEnd };
  }

  private async read({ stream, isCategory }: Input, count: number): Promise<FeedPage & Pick<ScanPage, "head">> {
    const { allStreams, includesLinks, eventTypes } = this.definition;
    const types = this.includesUnhandled ? null : eventTypes;
    const from = cursorIn(this.tag, stream) + 1;
    const resolveLinks = !allStreams || includesLinks;
    const options = { from, count, types, resolveLinks, pastFrozen: isCategory, mayJoin: true };
    const { entries, atEnd, head } = await this.streams.scan(stream, options);
    const items = entries.map((entry) => this.itemOfEntry(stream, entry));
    this.tag.set(stream, items.at(-1)?.cursor ?? from - 1);
    return { items, atEnd, head };
  }

  private itemOfEntry(input: string, entry: ScanPage["entries"][number]): FeedItem {
    if (Array.isArray(entry)) return createItem(input, entry[0], entry[1], entry[3] ?? undefined, entry[2] || 1);
    const record = recordOf(entry);
    const isEngineEvent = input === ALL && describedStreamOf(record.stream).startsWith(PROJECTIONS_PREFIX);
    const bytes = isEngineEvent ? 0 : sizeOf(entry.event ?? record) || 1;
    const item = createItem(input, cursorOf(input, entry), record.position, this.select(entry), bytes);
    return this.order ? { ...item, ...this.order.placeNext(input, record) } : item;
  }
}

function createItem(
  input: string,
  cursor: number,
  position: number,
  packed: string | undefined,
  bytes: number,
): FeedItem {
  return { input, cursor, position, packed, unhandledBytes: packed === undefined ? bytes : 0 };
}

/** Returns the length of an item's packed text, which approximates the memory that the item takes. */
export function lengthOfItem({ packed }: FeedItem): number {
  return packed?.length ?? 0;
}

export function inputPositionOf({ input, cursor }: FeedItem): Fault["place"] {
  return { input, cursor };
}
