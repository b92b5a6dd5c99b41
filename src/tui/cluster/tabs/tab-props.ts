import type { ClusterNode } from "../../../model/cluster/nodes.ts";
import type { ClusterState } from "../cluster-store.ts";

export interface TabProps extends ClusterState {
  node: ClusterNode;
}
