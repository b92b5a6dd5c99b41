import { defineResource } from "../resource.ts";
import { clusterStore } from "./cluster-store.ts";
import { ClusterSummary } from "./cluster-summary.tsx";
import { CLUSTER_KEYS } from "./keys.ts";
import { NodeDetail } from "./node-detail.tsx";
import { NodeList } from "./node-list.tsx";
import { nodeName } from "./node-names.ts";
import { type NodeRoute, nodeRoute } from "./routes.ts";

export const clusterResource = defineResource<NodeRoute>({
  name: "cluster",
  title: "Cluster",
  key: "4",
  List: NodeList,
  Detail: NodeDetail,
  Summary: ClusterSummary,
  keys: [CLUSTER_KEYS],
  isCompact: true,
  paletteChoices: ({ backend, navigate }) =>
    (clusterStore(backend.cluster).snapshot.value?.nodes ?? []).map((node) => ({
      text: nodeName(node),
      remark: "node",
      choose: () => navigate.select(nodeRoute(node)),
    })),
});
