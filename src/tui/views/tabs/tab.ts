import type { ProjectionStatus } from "../../../model/projection-status.ts";
import type { BoxContent } from "../../widgets/box.ts";
import type { PaneState, View } from "../view.ts";

export type TabContent = Pick<BoxContent, "lines" | "position" | "note">;

/** One page of a projection's view. */
export interface Tab extends Pick<View, "feeds" | "commands" | "sharedCommands" | "copy" | "filter"> {
  draw(pane: PaneState, projection: ProjectionStatus): TabContent;
}
