import type { ClusterNode } from "../../model/cluster/nodes.ts";
import { EstuiError } from "../../model/errors.ts";

/** What one node answered, or why it did not. */
export type NodeAnswer<Value> = { node: ClusterNode } & (
  | { value: Value; error?: undefined }
  | { value?: undefined; error: EstuiError }
);

/** Asks all nodes at once, so that one which is dead or out of reach neither delays nor fails the others. */
export function askEachNode<Value>(
  nodes: ClusterNode[],
  ask: (address: string) => Promise<Value>,
): Promise<NodeAnswer<Value>[]> {
  return Promise.all(
    nodes.map(async (node) => {
      try {
        return { node, value: await ask(node.address) };
      } catch (error) {
        if (error instanceof EstuiError) return { node, error };
        throw error;
      }
    }),
  );
}
