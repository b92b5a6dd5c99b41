export type DecimalMark = "point" | "comma";

/** Options for reading a file of events, which supply what the file's content does not state. */
export interface ReadingOptions {
  /** The stream for events that do not name one. */
  stream?: string;
  /** The type for events that do not name one. */
  type?: string;
  decimal?: DecimalMark;
  encoding?: string;
  /** The line of a table's header, counted from 1. */
  headerLine?: number;
}
