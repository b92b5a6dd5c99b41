/** A page of a list that is ordered by name. */
export interface PageOptions {
  /** Start just past this name, or in a list whose rows have a `cursor`, past that cursor. */
  after?: string;
  backwards?: boolean;
  count: number;
}

export interface FilteredPageOptions extends PageOptions {
  /** Text that the name contains, in any letter case. */
  filter?: string;
  /** Lets a long search answer before the page is full. Its last row then has `searched`. */
  mayPause?: boolean;
}

export interface SearchPause {
  /** How many names were looked through, or in a server's log how many events. This row is only the place to go on after. */
  searched?: number;
}
