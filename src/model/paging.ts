/** Selects one page of an ordered list. */
export interface PageOptions {
  /** Starts the page after this name. In a list whose rows have a `cursor`, pass that cursor instead. */
  after?: string;
  backwards?: boolean;
  /** The maximum number of rows to return. */
  count: number;
}

export interface FilteredPageOptions extends PageOptions {
  /** Lists only names that contain this text, ignoring case. */
  filter?: string;
  /** Allows a long search to return before the page is full. The last row then has `searched` set. */
  mayPause?: boolean;
}

/** Marks the last row of a page whose search returned early because of `mayPause`. */
export interface SearchPause {
  /**
   * The number of names that were searched (or events, when searching a server's log). A row that has this field is not
   * a match. It only marks where to continue, with `after`.
   */
  searched?: number;
}
