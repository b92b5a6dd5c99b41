import type { EventPage, ReadOptions } from "../model/backend.ts";
import { cursorIn, type Input, inputsOf, type ProjectionDefinition, type Tag } from "../model/definition.ts";
import { cursorOf, type ReadEvent, type RecordedEvent, recordOf } from "../model/events.ts";
import { type Selector, selectorOf } from "./selection.ts";

/** Reads a stream, and gives an empty page for one that is missing or deleted. */
export type ReadPage = (stream: string, options: ReadOptions) => EventPage | Promise<EventPage>;

export interface FeedItem {
  input: string;
  cursor: number;
  read: ReadEvent;
  /** See `Selector`. */
  selected?: RecordedEvent | string;
}

export interface FeedPage {
  items: FeedItem[];
  atEnd: boolean;
}

const positionOf = (item: FeedItem): number => recordOf(item.read).position;

/** A projection's inputs as one sequence, in the order of the log. */
export class Feed {
  private readonly inputs: Input[];
  private readonly select: Selector;
  private readonly resolveLinks: boolean;
  private readonly tag: Tag;
  /** Read, but not yet known to come before everything in the other inputs. */
  private readonly held = new Map<string, FeedItem[]>();

  constructor(
    definition: ProjectionDefinition,
    from: Tag,
    private readonly read: ReadPage,
  ) {
    this.inputs = inputsOf(definition);
    this.select = selectorOf(definition);
    this.resolveLinks = !definition.allStreams || definition.includesLinks;
    this.tag = new Map(from);
  }

  /** At most `count` items. It may be empty and yet not at the end. */
  async next(count: number): Promise<FeedPage> {
    const share = Math.ceil(count / Math.min(this.inputs.length, 8));
    // Every input is known in full up to this position.
    let horizon = Number.POSITIVE_INFINITY;
    let atEnd = true;
    for (const input of this.inputs) {
      const page = this.held.get(input.stream)?.length ? undefined : await this.fill(input, share);
      const last = this.held.get(input.stream)?.at(-1);
      if (page?.atEnd) horizon = Math.min(horizon, page.head ?? horizon);
      else if (last) horizon = Math.min(horizon, positionOf(last));
      atEnd &&= page?.atEnd ?? false;
    }
    const ready = [...this.held.values()].flat().filter((item) => positionOf(item) <= horizon);
    if (this.inputs.length > 1) ready.sort((a, b) => positionOf(a) - positionOf(b));
    const items = ready.slice(0, count);
    const taken = new Map(items.map((item) => [item.input, item.cursor]));
    for (const [stream, held] of this.held) {
      const rest = held.filter((item) => item.cursor > (taken.get(stream) ?? -1));
      this.held.set(stream, rest);
      atEnd &&= rest.length === 0;
    }
    return { items, atEnd };
  }

  private async fill({ stream, isCategory }: Input, count: number): Promise<EventPage> {
    const { resolveLinks, select } = this;
    const from = cursorIn(this.tag, stream) + 1;
    const page = await this.read(stream, { from, count, resolveLinks, pastFrozen: isCategory });
    const items = page.events.map((read) => ({
      input: stream,
      cursor: cursorOf(stream, read),
      read,
      selected: select(read),
    }));
    this.held.set(stream, items);
    this.tag.set(stream, items.at(-1)?.cursor ?? from - 1);
    return page;
  }
}
