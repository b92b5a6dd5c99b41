export type DecimalMark = "point" | "comma";

/** How to read a file of events, where its content does not say. */
export interface ReadingOptions {
  /** For events that name no stream. */
  stream?: string;
  /** For events that name no type. */
  type?: string;
  decimal?: DecimalMark;
  encoding?: string;
  /** The line of a table's header, from 1. */
  headerLine?: number;
}
