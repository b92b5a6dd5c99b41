import { hasCode } from "../../model/errors.ts";
import {
  cursorIn,
  type Input,
  inputsOf,
  type ProjectionDefinition,
  type Tag,
  tagOfText,
} from "../../model/projections/definition.ts";
import { Feed } from "../../model/projections/feed.ts";
import { type ProjectionStatus, phaseOf, progressOf } from "../../model/projections/projection-status.ts";
import { cursorOf } from "../../model/streams/events.ts";
import type { Streams } from "../../model/streams/streams.ts";

/** The most that one measurement reads. */
const LOOK_EVENTS = 300;

type Reader = Pick<Streams, "read" | "scan">;

/**
 * How far one version of a projection is behind. A server's position moves only with the events that a projection
 * handles, so the events past it are looked at, and those that it would not handle are no lag.
 */
export class LagMeter {
  private readonly inputs: Input[];
  /** Nothing between the position and here is for the projection. */
  private readonly cleared: Tag = new Map();

  constructor(
    private readonly streams: Reader,
    private readonly definition: ProjectionDefinition,
  ) {
    this.inputs = inputsOf(definition);
  }

  async measure(status: ProjectionStatus): Promise<ProjectionStatus> {
    // Its position then names a phase, and no event.
    if (phaseOf(status.status) === "completed") return { ...status, lag: 0, progress: 100 };
    const position = tagOfText(this.inputs, status.position);
    if (!position || this.inputs.length === 0) return status;
    try {
      const streams = this.inputs.map(({ stream }) => stream);
      const lasts = await Promise.all(streams.map((stream) => this.lastOf(stream)));
      const cursors = streams.map((stream) => cursorIn(position, stream));
      const sum = (counts: number[]): number => counts.reduce((total, count) => total + Math.max(0, count), 0);
      const behind = sum(lasts.map((last, index) => last - (cursors[index] as number)));
      const waiting = behind === 0 ? { count: 0, atEnd: true } : await this.lookPast(position);
      // Positions in `$all` are bytes, so there only what was seen can be counted.
      const isCountable = !this.definition.allStreams;
      const lag = waiting.atEnd ? waiting.count : waiting.count > 0 && isCountable ? behind : null;
      const events = isCountable ? sum(lasts.map((last) => last + 1)) : undefined;
      // A server says 100 once it has read all of the input, though a fault may have left most of that unhandled.
      const most = waiting.count === 0 ? 100 : events ? progressOf(behind, events) : 99.9;
      const progress = lag === 0 ? 100 : Math.min(status.progress, most);
      return { ...status, lag, progress, input: { streams, cursors, events } };
    } catch (error) {
      if (hasCode(error, "access-denied")) return status;
      throw error;
    }
  }

  private async lastOf(stream: string): Promise<number> {
    try {
      const [last] = (await this.streams.read(stream, { backwards: true, count: 1 })).events;
      return last ? cursorOf(stream, last) : -1;
    } catch (error) {
      if (hasCode(error, "stream-not-found", "stream-deleted")) return -1;
      throw error;
    }
  }

  private async lookPast(position: Tag): Promise<{ count: number; atEnd: boolean }> {
    const from = new Map(
      [...position].map(([stream, cursor]) => [stream, Math.max(cursor, this.cleared.get(stream) ?? cursor)]),
    );
    const { items, atEnd } = await new Feed(this.definition, from, this.streams).next(LOOK_EVENTS);
    const first = items.findIndex((item) => item.packed !== undefined);
    for (const { input, cursor } of first < 0 ? items : items.slice(0, first)) this.cleared.set(input, cursor);
    return { count: items.filter((item) => item.packed !== undefined).length, atEnd };
  }
}
