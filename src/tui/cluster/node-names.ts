import { basename } from "node:path";
import type { ClusterNode } from "../../model/cluster/nodes.ts";

export function nodeName({ address, store }: ClusterNode): string {
  return store ? basename(address) : address;
}

/** Ways to shorten an address, the shortest first: the host's first label, the host, and the port. */
const ADDRESS_PARTS = [/^[a-z][^.:]*/i, /^.*(?=:\d+$)/, /:\d+$/];

/** Returns a part of the node's address that tells it from the others, such as `node2` or `:2114`. */
export function shortNodeName(node: ClusterNode, nodes: readonly ClusterNode[]): string {
  const isDistinct = (part: RegExp): boolean =>
    new Set(nodes.flatMap(({ address }) => part.exec(address)?.[0] ?? [])).size === nodes.length;
  return (!node.store && ADDRESS_PARTS.find(isDistinct)?.exec(node.address)?.[0]) || nodeName(node);
}
