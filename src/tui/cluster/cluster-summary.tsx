import type { ReactElement } from "react";
import { Text } from "../components/text.tsx";
import { useNeedsAttention } from "../hooks/use-routes.ts";
import { useCluster } from "./cluster-store.ts";
import { troubleOf } from "./health.ts";
import { nodeRoute } from "./routes.ts";

/** The header's count of live nodes. A single node has none, because the header already says whether it answers. */
export function ClusterSummary(): ReactElement | null {
  const { value, error } = useCluster();
  const nodes = value?.nodes ?? [];
  const { dead, lacksLeader, needingAttention } = troubleOf(nodes);
  useNeedsAttention("cluster", needingAttention.map(nodeRoute));
  if (nodes.length < 2) return null;
  if (error !== undefined) return <Text style="warning">{`? of ${nodes.length} nodes`}</Text>;
  const count = `${nodes.length - dead.length} of ${nodes.length} nodes`;
  return dead.length > 0 || lacksLeader ? <Text style="bad">✕ {count}</Text> : <Text style="good">{count}</Text>;
}
