import type { ImportedEvent } from "../../model/streams/streams.ts";
import { atLine, type TextFile } from "./text-file.ts";

/** One event of a file, whatever its format. */
export interface FileEvent {
  event: ImportedEvent;
  file: TextFile;
  /** Where it starts, from 1. */
  line: number;
  /** Its place in the log or feed that the file was made from, if the file tells. */
  position?: number;
}

/** Use up each group before the next, so that faults come in the order of their lines. */
export type EventGroups = AsyncIterable<Iterable<FileEvent>>;

/**
 * Reads one file, as often as needed. What a column or key holds is decided from all of its values, so the bodies of
 * the first reading are provisional: they follow from the values seen so far.
 */
export interface EventReader {
  groups(): EventGroups;
  /** Call it after the first reading. It makes the decisions final, and gives a sentence for each that needs telling. */
  settle(): string[];
}

/**
 * Calls `visit` for each event, with its index from 0, and gives their number. An error names the event's line.
 * `visit` returns a promise only when it has to wait, since waiting for every event would slow a large import.
 */
export async function visitEvents(
  groups: EventGroups,
  visit: (read: FileEvent, index: number) => Promise<void> | void,
  afterGroup?: (events: number) => Promise<void> | void,
): Promise<number> {
  let events = 0;
  for await (const group of groups) {
    for (const read of group) {
      try {
        const visiting = visit(read, events++);
        if (visiting) await visiting;
      } catch (error) {
        throw atLine(read.file, read.line, error);
      }
    }
    await afterGroup?.(events);
  }
  return events;
}
