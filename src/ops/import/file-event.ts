import type { ImportedEvent } from "../../model/streams/streams.ts";
import { type TextFile, withLineNumber } from "./text-file.ts";

/** An event that was read from a file of any format, with its location. */
export interface FileEvent {
  event: ImportedEvent;
  file: TextFile;
  /** The line on which the event starts, counted from 1. */
  line: number;
  /** The event's position in the log or feed that the file was made from, if the file states it. */
  position?: number;
}

/** Events in lazily parsed groups. Consume each group before the next, so that errors are raised in line order. */
export type EventGroups = AsyncIterable<Iterable<FileEvent>>;

/**
 * Reads the events of one file, as many times as needed. The type of a column or key is inferred from all of its
 * values, so the bodies in the first pass are provisional: they reflect only the values seen so far.
 */
export interface EventReader {
  groups(): EventGroups;
  /** Makes the inferred types final, and returns the warnings about them. Call it after the first pass. */
  finishFirstPass(): string[];
}

/**
 * Calls `visit` with each event and its index from 0, and returns the number of events. Errors are prefixed with the
 * event's line. `visit` should return a promise only when it must wait, because awaiting every event slows a large
 * import.
 */
export async function visitEvents(
  groups: EventGroups,
  visit: (fileEvent: FileEvent, index: number) => Promise<void> | void,
  afterGroup?: (events: number) => Promise<void> | void,
): Promise<number> {
  let events = 0;
  for await (const group of groups) {
    for (const fileEvent of group) {
      try {
        const pending = visit(fileEvent, events++);
        if (pending) await pending;
      } catch (error) {
        throw withLineNumber(fileEvent.file, fileEvent.line, error);
      }
    }
    await afterGroup?.(events);
  }
  return events;
}
