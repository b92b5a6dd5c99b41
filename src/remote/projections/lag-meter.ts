import { hasCode } from "../../model/errors.ts";
import {
  type CheckpointTag,
  cursorIn,
  type Input,
  inputsOf,
  type ProjectionDefinition,
  parseTag,
} from "../../model/projections/definition.ts";
import { Feed } from "../../model/projections/feed.ts";
import { type ProjectionStatus, phaseOf, progressOf } from "../../model/projections/projection-status.ts";
import { cursorOf } from "../../model/streams/events.ts";
import type { InputReader } from "./shared-reads.ts";

/** The maximum number of events that one measurement reads. */
const MAX_SAMPLED_EVENTS = 300;

/**
 * Measures how far one version of a projection is behind its input. A server advances the position only for events that
 * the projection handles, so this reads the events past the position and does not count those that it would ignore.
 */
export class LagMeter {
  private readonly inputs: Input[];
  /** For each input, the cursor up to which all events past the projection's position are known to be ignored. */
  private readonly ignoredUpTo: CheckpointTag = new Map();

  constructor(private readonly definition: ProjectionDefinition) {
    this.inputs = inputsOf(definition);
  }

  async measure(status: ProjectionStatus, reader: InputReader): Promise<ProjectionStatus> {
    // The position of a completed projection names a phase, not an event.
    if (phaseOf(status.status) === "completed") return { ...status, lag: 0, progress: 100 };
    const position = parseTag(this.inputs, status.position);
    if (!position || this.inputs.length === 0) return status;
    try {
      const streams = this.inputs.map(({ stream }) => stream);
      const lastCursors = await Promise.all(streams.map((stream) => this.readLastCursor(reader, stream)));
      const cursors = streams.map((stream) => cursorIn(position, stream));
      const sum = (counts: number[]): number => counts.reduce((total, count) => total + Math.max(0, count), 0);
      const behind = sum(lastCursors.map((last, index) => last - (cursors[index] as number)));
      const from = this.skipIgnored(position);
      const isAtEnd = streams.every((stream, index) => cursorIn(from, stream) >= (lastCursors[index] as number));
      const pending = isAtEnd ? { count: 0, atEnd: true } : await this.countPendingEvents(reader, from);
      // Positions in `$all` are byte offsets, so there only the events that were read can be counted.
      const isCountable = !this.definition.allStreams;
      const lag = pending.atEnd ? pending.count : pending.count > 0 && isCountable ? behind : null;
      const events = isCountable ? sum(lastCursors.map((last) => last + 1)) : undefined;
      // A server reports 100% once it has read all of the input, even if a fault left most of it unhandled.
      const maxProgress = pending.count === 0 ? 100 : events ? progressOf(behind, events) : 99.9;
      const progress = lag === 0 ? 100 : Math.min(status.progress, maxProgress);
      return { ...status, lag, progress, input: { streams, cursors, events } };
    } catch (error) {
      if (hasCode(error, "access-denied")) return status;
      throw error;
    }
  }

  private async readLastCursor(reader: InputReader, stream: string): Promise<number> {
    try {
      const [last] = (await reader.read(stream, { backwards: true, count: 1 })).events;
      return last ? cursorOf(stream, last) : -1;
    } catch (error) {
      if (hasCode(error, "stream-not-found", "stream-deleted")) return -1;
      throw error;
    }
  }

  private skipIgnored(position: CheckpointTag): CheckpointTag {
    return new Map(
      [...position].map(([stream, cursor]) => [stream, Math.max(cursor, this.ignoredUpTo.get(stream) ?? cursor)]),
    );
  }

  /** Counts the events past `from` that the projection would handle, among the next `MAX_SAMPLED_EVENTS`. */
  private async countPendingEvents(
    reader: InputReader,
    from: CheckpointTag,
  ): Promise<{ count: number; atEnd: boolean }> {
    const { items, atEnd } = await new Feed(this.definition, from, reader).next(MAX_SAMPLED_EVENTS);
    const first = items.findIndex((item) => item.packed !== undefined);
    for (const { input, cursor } of first < 0 ? items : items.slice(0, first)) this.ignoredUpTo.set(input, cursor);
    return { count: items.filter((item) => item.packed !== undefined).length, atEnd };
  }
}
