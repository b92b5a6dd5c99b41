import { projectionsResource } from "./projections/resource.ts";
import type { Resource } from "./resource.ts";
import { streamsResource } from "./streams/resource.ts";

/** The subjects, in the order of the left column. A new pane is a folder with a `resource.ts`, and a line here. */
export const RESOURCES: readonly Resource[] = [streamsResource, projectionsResource];
