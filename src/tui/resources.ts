import { clusterResource } from "./cluster/resource.ts";
import { projectionsResource } from "./projections/resource.ts";
import type { Resource } from "./resource.ts";
import { streamsResource } from "./streams/resource.ts";
import { subscriptionsResource } from "./subscriptions/resource.ts";

/**
 * The resources, in the order of the left column. To add a pane, write a folder with a `resource.ts` and list it here.
 */
export const RESOURCES: readonly Resource[] = [
  streamsResource,
  projectionsResource,
  subscriptionsResource,
  clusterResource,
];
