/**
 * What to debug: a live projection (`name`), a source (`source`), or a source that replaces a live projection's (both).
 */
export interface Debuggee {
  source?: string;
  name?: string;
  /** The file that the source was read from, and to which edits are saved. */
  file?: string;
}
