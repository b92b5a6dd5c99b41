import type { ProjectionStatus } from "../../model/projection-status.ts";
import type { Commands } from "../keys/commands.ts";
import type { Size } from "../layout.ts";
import type { Feed } from "../models/feed.ts";
import type { BoxContent } from "../widgets/box.ts";

/** Something that the main pane can show. Views name where to go, and so need not know each other. */
export type Place =
  | { kind: "stream"; stream: string; at?: number }
  | { kind: "event"; stream: string; cursor: number }
  | { kind: "metadata"; stream: string }
  | { kind: "flow" }
  | { kind: "projection"; name: string }
  | { kind: "partition"; name: string; partition: string };

export type Go = (place: Place) => void;

/** What the keys that write would act on. */
export type Subject = { stream: string } | { metadataOf: string } | { projections: readonly ProjectionStatus[] };

export interface Filter {
  readonly text: string;
  set(text: string): void;
}

export interface Clipping {
  what: string;
  text: string;
}

export interface PaneState {
  /** Inside the border. */
  size: Size;
  isFocused: boolean;
}

/** The contents of a pane. */
export interface View {
  /** What has to run while it is on the screen. */
  feeds(): Feed[];
  draw(pane: PaneState): BoxContent;
  commands(): Commands;
  /** Those that work from the list beside it too. */
  sharedCommands?(): Commands;
  subject?(): Subject;
  filter?(): Filter | undefined;
  copy?(): Clipping | undefined | Promise<Clipping | undefined>;
}

export interface ListView extends View {
  /** What the main pane shows for the selected row. */
  place(): Place | undefined;
}
