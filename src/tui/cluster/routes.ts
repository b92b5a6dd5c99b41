import type { ClusterNode } from "../../model/cluster/nodes.ts";

export interface NodeRoute {
  subject: "cluster";
  address: string;
}

export function nodeRoute({ address }: ClusterNode): NodeRoute {
  return { subject: "cluster", address };
}
