import { type ClusterNode, leaderOf } from "../../../model/cluster/nodes.ts";
import { useCommandContext } from "../../hooks/use-command-context.ts";
import { useCommands } from "../../hooks/use-commands.ts";
import type { Command } from "../../keys/commands.ts";
import { CLUSTER_KEYS } from "../keys.ts";
import { resignLeader } from "./resign.ts";
import { startScavenge, stopScavenge } from "./scavenge.ts";

/**
 * Registers the commands of the Cluster pane, for whichever of its list and its main pane has the focus. `onScavenge`
 * is called once a scavenge has been started or stopped.
 */
export function useNodeCommands(
  node: ClusterNode | undefined,
  nodes: readonly ClusterNode[],
  onScavenge?: () => void,
): void {
  const context = useCommandContext();
  const leader = leaderOf(nodes);

  function scavengeCommand(target: ClusterNode, change: typeof startScavenge): Command {
    if (!target.isAlive) return { disabled: `${target.address} is dead. Select a live node.` };
    return async () => {
      const outcome = await change(context, target);
      if (outcome !== undefined) onScavenge?.();
      return outcome;
    };
  }
  const commands = node && {
    resign: leader ? () => resignLeader(context, leader) : { disabled: "There is no leader to resign." },
    "start-scavenge": scavengeCommand(node, startScavenge),
    "stop-scavenge": scavengeCommand(node, stopScavenge),
  };
  useCommands(CLUSTER_KEYS, commands ?? {}, { withoutFocus: true });
}
