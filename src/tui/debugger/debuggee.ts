/** What to debug: a live projection, a source, or a source in place of a live projection's. */
export interface Debuggee {
  source?: string;
  name?: string;
  /** Where the source came from, and where edits are saved. */
  file?: string;
}
