import { type ClusterNode, leaderOf } from "../../../model/cluster/nodes.ts";
import { EstuiError } from "../../../model/errors.ts";
import { askConfirmation } from "../../components/confirm.tsx";
import type { CommandContext } from "../../hooks/use-command-context.ts";

export async function resignLeader(
  { backend: { cluster }, dialogs, messages }: CommandContext,
  { address }: ClusterNode,
): Promise<string | undefined> {
  const paragraphs = [
    `${address} steps down, and the nodes elect a leader, which may be the same node.`,
    "",
    "Until then writes fail. Projections and groups restart from their checkpoints, and consumers are dropped.",
  ];
  if (!(await askConfirmation(dialogs, "Make the leader resign?", { paragraphs }, [address]))) return undefined;
  messages.showProgress("Resigning…");
  // The user agreed to this node, and an election may have replaced it while the dialog was open.
  if (leaderOf(await cluster.nodes())?.address !== address) {
    throw new EstuiError("wrong-state", `${address} is no longer the leader, so no node was asked to resign.`);
  }
  return `${await cluster.resign()} has resigned.`;
}
